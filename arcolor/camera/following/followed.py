"""Decides, frame by frame, what the camera's response rests on: the model, the reference, or an estimate."""

import math

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.follower import Estimate, Follower
from arcolor.camera.following.keyframe import Basis
from arcolor.camera.response import NEUTRAL, mapped

_STEADY = 0.002  # A frame whose mean colour has moved less has much the same response.
_MOST_SKIPPED = 2
_NOISE, _CHANGE = 0.002, 0.008  # Differences of responses in sRGB: what is smoothed in full, and what not at all.
_PROBES = np.hstack([np.tile([0.2, 0.45, 0.7], (3, 1)), 0.35 + 0.3 * np.eye(3)]).astype(np.float32)
_HANDOVER_AGE = 4  # Frames.


class FollowedResponse:
    """The follower's response, held steady, and handed over from the model as that leaves."""

    def __init__(self, reference: Array | None) -> None:
        self._follower = Follower(reference)
        self.response: Array | None = None
        self._estimated = False
        self._mean, self._skipped = np.full(3, np.inf), 0
        self._handover: tuple[Array, Array] | None = None
        self._size, self._best_size, self._handover_age, self._following = 0.0, 0.0, 0, False

    @property
    def basis(self) -> Basis | None:
        return "estimate" if self._estimated else self._follower.basis

    def weigh_model(self, size: float, refitted: bool) -> bool:
        """Call once a frame, with the model's size from 0 to 1 for "enough". Returns whether a thumbnail is wanted.

        While there is enough of the model, one is needed only now and then, to carry on from.
        """
        self._size, self._handover_age = size, self._handover_age + 1
        if self._handover and not self._is_at_its_best():
            self._follower.anchor(*self._handover)
            self.response, self._handover, self._mean = self._handover[1], None, np.full(3, np.inf)
        return size < 1 or refitted or self._handover_age > _HANDOVER_AGE

    def update(self, thumbnail: Array, fit: Array | None, trust: float, estimate: Estimate, smoothing: float) -> bool:
        """`fit` is the model's response, which counts by `trust`. Returns whether this frame is known to be a cut."""
        self._estimated = False
        was_following, self._following = self._following, self._size < 1
        cut = (self._following or was_following) and self._follow(thumbnail, estimate, smoothing)
        if fit is not None and trust > 0 and self._is_at_its_best():
            self._handover, self._handover_age = (thumbnail, self.blended(fit, trust)), 0
            self._best_size = max(self._best_size, self._size)
        return cut

    def take(self, estimate: Array | None) -> None:
        """For a frame that stands alone, with no reference: there is nothing to follow from, or for."""
        self.response, self._estimated = estimate, estimate is not None

    def blended(self, fit: Array | None, trust: float) -> Array:
        rest = NEUTRAL if self.response is None else self.response
        return rest if fit is None else rest + trust * (fit - rest)

    def _is_at_its_best(self) -> bool:
        """Whether as much of the model is in view as has been, or nearly. Its last sliver fits poorly."""
        return self._size >= (1 if self._best_size == 1 else 0.8 * self._best_size) and self._size > 0

    def _follow(self, thumbnail: Array, estimate: Estimate, smoothing: float) -> bool:
        pixels = thumbnail.reshape(-1, 4)
        mean = (np.ones(len(pixels), np.float32) @ pixels)[:3] / len(pixels)
        if self._skipped < min(_MOST_SKIPPED, smoothing // 4) and np.abs(mean - self._mean).max() < _STEADY:
            self._skipped += 1
            return False
        frames, self._mean, self._skipped = self._skipped + 1, mean, 0
        cut = self._follower.follow(thumbnail, estimate, frames)
        fresh, held = self._follower.response, self.response
        if cut:
            self._best_size, self._handover = 0.0, None
        if fresh is None or held is None or cut:
            self.response = fresh
            return cut
        apart = float(np.sqrt(np.mean((mapped(fresh, _PROBES) - mapped(held, _PROBES)) ** 2)))
        haste = min(max((apart - _NOISE) / (_CHANGE - _NOISE), 0), 1)
        self.response = fresh + (1 - haste) * math.exp(-frames / max(smoothing, 1e-3)) * (held - fresh)
        return False
