"""The linear Monge-Kantorovich map, Pitié and Kokaram 2007."""

from dataclasses import dataclass, field

from arcolor.methods.base import Method
from arcolor.stages.moments import DETAILED, SPACES
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey


@dataclass(frozen=True)
class Mkl(Method):
    """Gives the source the camera's mean and full covariance, moving its colours as little as that allows."""

    space: str = field(default="rgb", init=False, repr=False)

    def _pose(self, survey: Survey) -> Problem:
        return Problem(
            solver="monge_kantorovich.glsl",
            map="affine.glsl",
            coefficients=3,
            defines={"SPACE": SPACES[self.space], "OUTPUTS": DETAILED},
            uniforms=survey.moments(self.space, DETAILED).last_step(),
        )
