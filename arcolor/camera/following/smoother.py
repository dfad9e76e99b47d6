"""Holds a followed response steady against noise, without making it lag behind the camera."""

import math

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.follower import Change
from arcolor.kernels.response import apply_response

_NOISE, _CHANGE = 0.002, 0.008  # Differences of responses in sRGB: what is smoothed in full, and what not at all.
_PROBES = np.hstack([np.tile([0.2, 0.45, 0.7], (3, 1)), 0.35 + 0.3 * np.eye(3)]).astype(np.float32)
_REVISION_FRAMES = 3.0  # The time constant with which a new estimate replaces the last.


class Smoother:
    def __init__(self) -> None:
        self._target: Array | None = None
        self._shown: Array | None = None
        self._is_revising = False
        self.is_changing = False
        """Whether the last response differed from the one before by more than noise."""

    def aim(self, response: Array | None, change: Change) -> None:
        self._target = response
        if response is None or self._shown is None or change is Change.CUT:
            self._shown, self._is_revising = response, False
            return
        distance = float(
            np.sqrt(np.mean((apply_response(response, _PROBES) - apply_response(self._shown, _PROBES)) ** 2))
        )
        self.is_changing = distance > _CHANGE
        self._is_revising = change is Change.REVISED or (self._is_revising and distance > _CHANGE)
        if not self._is_revising:
            haste = min(max((distance - _NOISE) / (_CHANGE - _NOISE), 0), 1)
            self._shown = self._shown + haste * (response - self._shown)

    def step(self, time_constant: float) -> Array | None:
        """The response to show in this frame."""
        if self._is_revising:
            time_constant = min(time_constant, _REVISION_FRAMES)
        if self._target is not None and self._shown is not None:
            self._shown = self._target + math.exp(-1 / max(time_constant, 1e-3)) * (self._shown - self._target)
        return self._shown
