"""Real-time colour blending, Reinhard et al. 2004."""

from dataclasses import dataclass

from arcolor.errors import check_choice, check_number
from arcolor.methods.base import Method
from arcolor.stages.moments import SPACES
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey


@dataclass(frozen=True)
class Blend(Method):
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

    def _pose(self, survey: Survey) -> Problem:
        return match_moments(survey, self.space, self.s, self.d)


def match_moments(survey: Survey, space: str, s: float, d: float) -> Problem:
    return Problem(
        solver="match_moments.glsl",
        map="scale_and_shift.glsl",
        coefficients=2,
        defines={"SPACE": SPACES[space]},
        uniforms={"scale_amount": s, "shift_amount": d, **survey.moments(space).last_step()},
    )
