"""Runs a method's solver on the GPU, and holds its map steady from frame to frame."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import moderngl

from arcolor.gl.source import Defines
from arcolor.stages.survey import Survey

# As in shaders/solve.vert: the vec4s that it keeps after the map's, and how many each of its vertices writes.
_BOOKKEEPING, _CHUNK = 6, 8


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


class ColourMap(NamedTuple):
    """A function of sRGB colours, whose coefficients stay on the GPU."""

    defines: Defines
    coefficients: moderngl.Buffer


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
    return ColourMap(defines, solved)
