"""Notices when a camera that has just been opened has found its exposure."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class WakingParameters:
    steady_change: float = 0.001
    """A level that changes by less from one frame to the next is steady, some frames before the follower is sure."""
    waking_stops: float = 0.3
    """A camera whose level has changed by more before it settled has woken."""


class WakingDetector:
    def __init__(self, parameters: WakingParameters = WakingParameters()) -> None:
        self._parameters, self._was_starting = parameters, True
        self._first_level = self._last_level = 0.0

    def has_woken(self, level: float, *, is_starting: bool) -> bool:
        """Returns whether the camera has just come to rest, at a level that is far from its first.

        `level` is the frame's mean, above 0. `is_starting` is whether the follower waits for the camera to settle.
        """
        self._first_level = self._first_level or level
        is_far = abs(np.log2(level / self._first_level)) > self._parameters.waking_stops
        is_steady = abs(level / (self._last_level or 1) - 1) < self._parameters.steady_change or not is_starting
        has_woken = bool((is_starting or self._was_starting) and is_far and is_steady)
        self._first_level = level if has_woken else self._first_level
        self._last_level, self._was_starting = level, is_starting
        return has_woken
