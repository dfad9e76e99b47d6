"""The linear Monge-Kantorovich map, Pitié and Kokaram 2007."""

from dataclasses import dataclass, field

from arcolor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.source import Defines
from arcolor.methods.base import Matcher, Method, Timing
from arcolor.passes.solve import Solver
from arcolor.passes.statistics import DETAILED, SPACES, measure_moments


@dataclass(frozen=True)
class Mkl(Method, Matcher):
    """Gives the source the camera's mean and full covariance, moving its colours as little as that allows."""

    space: str = field(default="rgb", init=False, repr=False)

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        moments = measure_moments(commands, frame, SPACES[self.space], DETAILED)
        defines: Defines = {"SPACE": SPACES[self.space], "OUTPUTS": DETAILED}
        return Solver("monge_kantorovich.glsl", "affine.glsl", 3, moments.last_step(commands), defines, moments)
