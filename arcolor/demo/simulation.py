"""Stands in for a camera's own controls, so that the papers' experiment can be repeated on any source."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from arcolor.media.picture import Array

_GAMMA = 2.2
_LUMA = np.array([0.299, 0.587, 0.114])


@dataclass(frozen=True)
class CameraSettings:
    warmth: float = 0.0
    """Stops of red gained and of blue lost."""
    exposure: float = 0.0
    """In stops."""
    saturation: float = 1.0
    contrast: float = 1.0

    def drifted(self, seconds: float) -> "CameraSettings":
        """Starts warm and dim, so that the first frame already has something to match."""
        warmth = 0.6 * math.cos(2 * math.pi * seconds / 7)
        exposure = -0.45 - 0.6 * math.sin(2 * math.pi * seconds / 11)
        return replace(self, warmth=self.warmth + warmth, exposure=self.exposure + exposure)

    def apply(self, frame: Array) -> Array:
        if self == CameraSettings():
            return frame
        gains = 2 ** ((self.exposure + self.warmth * np.array([0.7, 0, -1.3])) / _GAMMA)
        levels = np.minimum(np.linspace(0, 1, 256)[:, None] * gains, 1)
        levels = levels**self.contrast / (levels**self.contrast + (1 - levels) ** self.contrast)
        frame = cv2.LUT(frame, np.rint(255 * levels).astype(np.uint8)[None])
        if self.saturation == 1:
            return frame
        return cv2.transform(frame, self.saturation * np.eye(3) + (1 - self.saturation) * _LUMA)
