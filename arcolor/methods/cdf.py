"""Histogram matching: Spelitz's thesis, 4.3 and 5.3."""

from dataclasses import dataclass
from typing import ClassVar

from arcolor.errors import check_choice, check_integer
from arcolor.methods.base import Method
from arcolor.methods.blend import match_moments
from arcolor.stages.histograms import match_histograms
from arcolor.stages.moments import SPACES
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey


@dataclass(frozen=True)
class Cdf(Method):
    """Gives the source the camera's whole distribution on each axis."""

    _density: ClassVar[float] = (
        0.5  # A sample costs more here, and a few bright ones count for less than in a variance.
    )

    bins: int = 50
    """From 5 to 1024, over each image's own range. Fewer give smoother gradients; more, a closer match."""
    space: str = "lab-e"
    """`lab-e`, `lab`, `lalphabeta`, `opponent` or `rgb`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "bins", check_integer("bins", self.bins, 5, 1024))
        check_choice("space", self.space, SPACES)

    def _pose(self, survey: Survey) -> Problem:
        table = match_histograms(survey, self.space, self.bins)
        return match_moments(survey, self.space, s=1.0, d=1.0)._replace(table=table)
