"""What every method is."""

from abc import ABC, abstractmethod
from typing import ClassVar

from arcolor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.passes.solve import Solver


class Matcher(ABC):
    """A method at work in one compositor, with whatever it keeps between frames."""

    @abstractmethod
    def _record(self, commands: Commands, frame: Frame, *, wait: bool) -> Solver:
        """Record the passes that measure a frame.

        `wait` says that the caller will wait for the GPU in any case, so that the method may too.
        """

    def _reset(self) -> None:  # noqa: B027 (most have nothing to forget)
        """Forget earlier frames."""


class Method:
    """A way to find the map from rendered colours to the camera's. Subclasses are frozen dataclasses of parameters.

    One that keeps nothing between frames is its own `Matcher`.
    """

    space: str = "lab-e"
    """The colour space of `Compositor.statistics()`."""
    needs_real: ClassVar[bool] = False
    _density: ClassVar[float] = 1.0
    """Scales how many samples are taken when `stride` is None."""

    def _matcher(self, device: Device) -> Matcher | None:
        """None leaves the colours as they are."""
        assert isinstance(self, Matcher)
        return self
