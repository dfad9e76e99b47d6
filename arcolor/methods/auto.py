"""The default: `fit` as far as the model is in view, and beyond that an estimate of the light."""

from dataclasses import dataclass

from arcolor.errors import check_flag
from arcolor.methods.base import Method
from arcolor.methods.fit import latest_fit, response_problem
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey

# The fit takes over as the model grows from the first of these to the second: side lengths, with the frame's as 1.
_NO_TRUST, _FULL_TRUST = 0.02, 0.2


@dataclass(frozen=True)
class Auto(Method):
    """Fits the camera's response where enough of `real` is in view, and otherwise estimates the light."""

    local: bool = False
    """As for `Fit`. The estimate of the light is always global."""

    def __post_init__(self) -> None:
        check_flag("local", self.local)

    def _pose(self, survey: Survey) -> Problem:
        fitted = latest_fit(survey, self.local)
        trust = min(max((fitted.share**0.5 - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0.0), 1.0)
        light = survey.camera_moments("spaces/squares.glsl").last_step() if trust < 1 else {}
        problem = response_problem(fitted, trust, self.local, light)
        if survey.frame.differential:
            survey.memory["modelled"] = True
        return problem if "modelled" in survey.memory else problem._replace(map="gains.glsl")
