"""Histogram matching: Spelitz's thesis, 4.3 and 5.3."""

from dataclasses import dataclass
from typing import ClassVar

from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.methods.base import Matcher, Method, Timing
from arcolor.compositor.methods.transfer import transfer_solver
from arcolor.compositor.passes.histograms import match_histograms
from arcolor.compositor.passes.solve import Solver
from arcolor.compositor.passes.statistics import DETAILED, SPACES, measure_moments
from arcolor.errors import check_choice, check_integer
from arcolor.gl.commands import Commands


@dataclass(frozen=True)
class Cdf(Method, Matcher):
    """Gives the source the camera's whole distribution on each axis."""

    # A sample costs more here, and a few bright ones count for less than in a variance.
    _density: ClassVar[float] = 0.5

    bins: int = 50
    """From 5 to 1024, over each image's own range. Fewer give smoother gradients; more, a closer match."""
    space: str = "lab-e"
    """`lab-e`, `lab`, `lalphabeta`, `opponent` or `rgb`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "bins", check_integer("bins", self.bins, 5, 1024))
        check_choice("space", self.space, SPACES)

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        moments = measure_moments(commands, frame, SPACES[self.space], DETAILED)
        table = match_histograms(commands, frame, moments, SPACES[self.space], self.bins)
        return transfer_solver(commands, moments, self.space)._replace(table=table)
