"""The linear Monge-Kantorovich map, Pitié and Kokaram 2007."""

from dataclasses import dataclass, field

from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.methods.base import Matcher, Method, Timing
from arcolor.compositor.passes.solve import Solver
from arcolor.compositor.passes.statistics import DETAILED, SPACES, measure_moments
from arcolor.gl.commands import Commands
from arcolor.gl.source import Defines


@dataclass(frozen=True)
class Mkl(Method, Matcher):
    """Gives the source the camera's mean and full covariance, moving its colours as little as that allows."""

    space: str = field(default="rgb", init=False, repr=False)

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        moments = measure_moments(commands, frame, SPACES[self.space], DETAILED)
        defines: Defines = {"SPACE": SPACES[self.space], "OUTPUTS": DETAILED}
        return Solver("monge_kantorovich.glsl", "affine.glsl", 3, moments.last_step(commands), defines, moments)
