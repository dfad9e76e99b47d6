"""Decides, frame by frame, what the camera's response rests on: the model, the reference, or an estimate."""

import math

import numpy as np

from arcolor.camera.follower import Estimate, Follower
from arcolor.camera.keyframe import Basis
from arcolor.camera.response import NEUTRAL, Array, mapped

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
        self._mean, self._skipped = np.full(3, np.inf), 0
        self._handover: tuple[Array, Array] | None = None
        self._peak_trust, self._handover_age = 0.0, 0

    @property
    def basis(self) -> Basis | None:
        return self._follower.basis

    def wants_thumbnail(self, trust: float, refitted: bool) -> bool:
        """While the model is trusted in full, one is needed only now and then, to carry on from."""
        self._handover_age += 1
        return trust < 1 or refitted or self._handover_age > _HANDOVER_AGE

    def update(self, thumbnail: Array, fit: Array | None, trust: float, estimate: Estimate, smoothing: float) -> None:
        """`fit` is the model's response, which counts by `trust`."""
        if self._handover and trust < (1 if self._peak_trust == 1 else 0.8 * self._peak_trust):
            self._follower.anchor(*self._handover)
            self.response, self._handover, self._mean = self._handover[1], None, np.full(3, np.inf)
        if trust < 1:
            self._follow(thumbnail, estimate, smoothing)
        if fit is not None and trust > 0 and trust >= (1 if self._peak_trust == 1 else 0.8 * self._peak_trust):
            self._handover, self._handover_age = (thumbnail, self.blended(fit, trust)), 0
            self._peak_trust = max(self._peak_trust, trust)

    def blended(self, fit: Array | None, trust: float) -> Array:
        rest = NEUTRAL if self.response is None else self.response
        return rest if fit is None else rest + trust * (fit - rest)

    def _follow(self, thumbnail: Array, estimate: Estimate, smoothing: float) -> None:
        pixels = thumbnail.reshape(-1, 4)
        mean = (np.ones(len(pixels), np.float32) @ pixels)[:3] / len(pixels)
        if self._skipped < min(_MOST_SKIPPED, smoothing // 4) and np.abs(mean - self._mean).max() < _STEADY:
            self._skipped += 1
            return
        frames, self._mean, self._skipped = self._skipped + 1, mean, 0
        cut = self._follower.follow(thumbnail, estimate)
        fresh, held = self._follower.response, self.response
        if cut:
            self._peak_trust, self._handover = 0.0, None
        if fresh is None or held is None or cut:
            self.response = fresh
            return
        apart = float(np.sqrt(np.mean((mapped(fresh, _PROBES) - mapped(held, _PROBES)) ** 2)))
        haste = min(max((apart - _NOISE) / (_CHANGE - _NOISE), 0), 1)
        self.response = fresh + (1 - haste) * math.exp(-frames / max(smoothing, 1e-3)) * (held - fresh)
