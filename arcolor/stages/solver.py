"""Runs a method's solver on the GPU, and holds its map steady from frame to frame."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import moderngl

from arcolor.gl.source import Defines
from arcolor.stages.survey import Survey

_BOOKKEEPING = 8  # The vec4s that shaders/solve.vert keeps after the coefficients.


class Problem(NamedTuple):
    """What a method leaves to be solved, once its passes have reduced the frame to a few texels."""

    solver: str
    """A file in shaders/solvers, which finds the coefficients."""
    map: str
    """A file in shaders/maps, which applies them. Blending two sets of coefficients must give a map in between."""
    coefficients: int
    """How many vec4s."""
    defines: Defines
    uniforms: Mapping[str, Any]


class ColourMap(NamedTuple):
    """A function of sRGB colours, whose coefficients stay on the GPU."""

    defines: Defines
    coefficients: moderngl.Buffer


class Solver:
    def __init__(self) -> None:
        self._held: ColourMap | None = None
        self._turn = 0

    def forget(self) -> None:
        self._held = None

    def solve(self, survey: Survey, problem: Problem, smoothing: float) -> ColourMap:
        device, samples = survey.frame.device, survey.samples
        defines = {"MAP": f"maps/{problem.map}", "COEFFICIENTS": problem.coefficients, **problem.defines}
        self._turn ^= 1
        vectors = problem.coefficients + _BOOKKEEPING
        solved, last = (device.vectors(f"map {turn}", vectors) for turn in (self._turn, self._turn ^ 1))
        device.capture(
            "solve.vert",
            solved,
            {**samples.defines, **defines, "SOLVER": f"solvers/{problem.solver}", "SMOOTHING": smoothing > 0},
            held=last,
            holding=self._held is not None and self._held.defines == defines,
            time_constant=smoothing,
            **samples.uniforms | dict(problem.uniforms),
        )
        colour_map = ColourMap(defines, solved)
        self._held = colour_map if smoothing else None
        return colour_map
