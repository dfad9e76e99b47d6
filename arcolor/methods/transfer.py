"""Colour transfer for differential rendering: Spelitz 2012, after Reinhard et al. 2001."""

from dataclasses import dataclass

from arcolor.errors import check_choice
from arcolor.methods.base import Method
from arcolor.methods.blend import match_moments
from arcolor.stages.moments import SPACES
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey


@dataclass(frozen=True)
class Transfer(Method):
    """Gives the source the camera's mean and deviation on each axis."""

    space: str = "lab-e"
    """`lab-e`, `lab`, `lalphabeta`, `opponent` or `rgb`."""

    def __post_init__(self) -> None:
        check_choice("space", self.space, SPACES)

    def _pose(self, survey: Survey) -> Problem:
        return match_moments(survey, self.space, s=1.0, d=1.0)
