"""Colour transfer for differential rendering: Spelitz 2012, after Reinhard et al. 2001."""

from dataclasses import dataclass

from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.methods.base import Matcher, Method, Timing
from arcolor.compositor.passes.solve import Solver
from arcolor.compositor.passes.statistics import SPACES, measure_moments
from arcolor.errors import check_choice
from arcolor.gl.commands import Commands
from arcolor.gl.pyramid import Pyramid


@dataclass(frozen=True)
class Transfer(Method, Matcher):
    """Gives the source the camera's mean and deviation on each axis."""

    space: str = "lab-e"
    """`lab-e`, `lab`, `lalphabeta`, `opponent` or `rgb`."""

    def __post_init__(self) -> None:
        check_choice("space", self.space, SPACES)

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        return transfer_solver(commands, measure_moments(commands, frame, SPACES[self.space]), self.space)


def transfer_solver(commands: Commands, moments: Pyramid, space: str, s: float = 1.0, d: float = 1.0) -> Solver:
    """Moves the deviation by `s` of the way, and the mean by `d`."""
    uniforms = {"scale_amount": s, "shift_amount": d, **moments.last_step(commands)}
    return Solver("transfer.glsl", "scale_and_shift.glsl", 2, uniforms, {"SPACE": SPACES[space]}, moments)
