"""Runs a method's solver on the GPU, and holds its map steady from frame to frame."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import moderngl

from arcolor.gl.objects import Texture
from arcolor.gl.source import Defines
from arcolor.stages.survey import Survey

# As in shaders/include/state.glsl: the vec4s that follow the map's, and how many each vertex of solve.vert writes.
_BOOKKEEPING, _CHUNK = 7, 8
TABLE = 1024, 3  # As in shaders/include/table.glsl: nodes, by axes.


class Problem(NamedTuple):
    """What a method leaves to be solved, once its passes have reduced the frame to a few values."""

    solver: str
    """A file in shaders/solvers, which finds the coefficients."""
    map: str
    """A file in shaders/maps, which applies them. Blending two sets of coefficients must give a map in between."""
    coefficients: int
    """How many vec4s."""
    uniforms: Mapping[str, Any]
    defines: Defines = MappingProxyType({})
    field: int = 0
    """How many nodes the uniform `field` has, if the map varies over the frame; see shaders/include/field.glsl."""
    age: int = 0
    """Frames since the one that was measured."""
    table: Texture | None = None
    """Curves for maps/table.glsl, which then takes the place of `map`. The coefficients only judge how much changed."""


class ColourMap(NamedTuple):
    """A function of sRGB colours, whose coefficients stay on the GPU."""

    defines: Defines
    uniforms: dict[str, Any]


def solve(survey: Survey, problem: Problem, smoothing: float) -> ColourMap:
    device, samples = survey.frame.device, survey.camera_samples
    defines = {
        "MAP": f"maps/{problem.map}",
        "COEFFICIENTS": problem.coefficients,
        "FIELD": problem.field,
        **problem.defines,
    }
    chunks = -(-(problem.coefficients + problem.field + _BOOKKEEPING) // _CHUNK)
    first, second = (device.vectors(key, chunks * _CHUNK) for key in ("map", "other map"))
    held = survey.memory.get("map")
    solved, last = (second, first) if held is first else (first, second)
    device.capture(
        "solve.vert",
        solved,
        {**samples.defines, **defines, "SOLVER": f"solvers/{problem.solver}", "SMOOTHING": smoothing > 0},
        vertices=chunks,
        held=last,
        holding=held is last,
        time_constant=smoothing,
        age=problem.age,
        **{**samples.uniforms, **problem.uniforms},
    )
    survey.memory["map"] = solved
    if not problem.table:
        return ColourMap(defines, {"coefficients": solved})
    table = _smooth_table(survey, problem.table, defines, solved, smoothing)
    return ColourMap(defines | {"MAP": "maps/table.glsl"}, {"coefficients": solved, "table": table})


def _smooth_table(
    survey: Survey, fresh: Texture, defines: Defines, state: moderngl.Buffer, smoothing: float
) -> Texture:
    device, held = survey.frame.device, survey.memory.get("table")
    table = survey.memory["table"] = device.other_target("table", TABLE, held, channels=2)
    device.run(
        "smooth_table.frag",
        table,
        defines,
        fresh=fresh,
        held=held.texture if held else fresh,
        solved=state,
        time_constant=smoothing,
    )
    return table.texture
