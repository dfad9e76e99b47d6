"""What every method is."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from arcolor.camera.following.session import Sample
from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.passes.solve import Solver
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.match import Match


class Timing(NamedTuple):
    wait: bool
    """Whether the caller will wait for the GPU in any case, so that a method may too."""
    smoothing: float


class Given(NamedTuple):
    """What the user has said of the camera."""

    reference: Sample | None = None
    white: tuple[int, int] | None = None
    """A pixel. With a reference, its colour is in that sample."""


class Matcher(ABC):
    """A method at work in one compositor, with whatever it keeps between frames."""

    _last_match: Match | None = None
    """If the method finds its map on the CPU."""

    @abstractmethod
    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        """Record the passes that measure a frame."""

    def _reset(self) -> None:  # noqa: B027 (most have nothing to forget)
        """Forget earlier frames."""

    def _after_frame(self) -> None:  # noqa: B027 (and nothing to do later)
        """Called once all of a frame's OpenGL calls are made, and the host's state is restored."""


class Method:
    """A way to find the map from rendered colours to the camera's. Subclasses are frozen dataclasses of parameters.

    One that keeps nothing between frames is its own `Matcher`.
    """

    space: str = "lab-e"
    """The colour space of `Compositor.statistics()`."""
    needs_real: ClassVar[bool] = False
    """Or else a reference."""
    follows: ClassVar[bool] = False
    """Whether it follows the camera from a reference."""
    _density: ClassVar[float] = 1.0
    """Scales how many samples are taken when `stride` is None."""

    def _matcher(self, device: Device, given: Given) -> Matcher | None:
        """None leaves the colours as they are."""
        assert isinstance(self, Matcher)
        return self
