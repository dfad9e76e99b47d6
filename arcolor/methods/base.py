"""What every method is."""

from abc import ABC, abstractmethod
from typing import ClassVar

from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey


class Method(ABC):
    """A way to find the map from rendered colours to the camera's. Subclasses are frozen dataclasses of parameters."""

    space: str = "lab-e"
    """The colour space of `Compositor.statistics()`."""
    needs_real: ClassVar[bool] = False
    _density: ClassVar[float] = 1.0
    """Scales how many samples are taken when `stride` is None."""

    @abstractmethod
    def _pose(self, survey: Survey) -> Problem | None:
        """Run the passes that measure this frame. None leaves the colours as they are."""
