"""Real-time colour blending, Reinhard et al. 2004."""

from dataclasses import dataclass

from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.methods.base import Matcher, Method, Timing
from arcolor.compositor.methods.transfer import transfer_solver
from arcolor.compositor.passes.solve import Solver
from arcolor.compositor.passes.statistics import SPACES, measure_moments
from arcolor.errors import check_choice, check_number
from arcolor.gl.commands import Commands


@dataclass(frozen=True)
class Blend(Method, Matcher):
    """Moves the source's mean and deviation part of the way to the camera's."""

    s: float = 0.4
    """How far the deviation goes, from 0 to 1. The paper found 1 too dramatic."""
    d: float = 1.0
    """How far the mean goes, from 0 to 1."""
    space: str = "opponent"
    """`lab-e`, `lab`, `lalphabeta`, `opponent` or `rgb`."""

    def __post_init__(self) -> None:
        check_number("s", self.s, 0, 1)
        check_number("d", self.d, 0, 1)
        check_choice("space", self.space, SPACES)

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        moments = measure_moments(commands, frame, SPACES[self.space])
        return transfer_solver(commands, moments, self.space, self.s, self.d)
