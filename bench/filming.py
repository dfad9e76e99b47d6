"""Films a photograph with a moving, changing camera, so that the right colours of an object are known in each frame."""

from dataclasses import astuple

import cv2
import numpy as np

from arcolor.arrays import Array
from arcolor.demo.simulation import CameraSettings

SIZE = 360, 240
NEUTRAL = CameraSettings()


def film(
    scene: Array,
    x: float,
    y: float = 0.0,
    settings: CameraSettings = NEUTRAL,
    *,
    turn: float = 0.0,
    zoom: float = 1.0,
    size: tuple[int, int] = SIZE,
    seed: int = 0,
) -> Array:
    """The view whose middle is `x` pixels from the scene's left edge, and `y` below its middle."""
    middle = float(x), len(scene) / 2 + float(y)
    view = np.array(cv2.getRotationMatrix2D(middle, turn, zoom * size[0] / SIZE[0]))
    view[:, 2] += np.array(size) / 2 - middle
    return noisy(settings(cv2.warpAffine(scene, view, size, borderMode=cv2.BORDER_REFLECT)), seed)


def noisy(frame: Array, seed: int) -> Array:
    cv2.setRNGSeed(seed)
    noise = cv2.randn(np.zeros(frame.shape, np.int16), np.zeros(3), np.full(3, 2.0))
    return cv2.add(frame, noise, dtype=cv2.CV_8U)


def between(first: CameraSettings, second: CameraSettings, share: float) -> CameraSettings:
    share = min(max(share, 0), 1)
    return CameraSettings(*(a + share * (b - a) for a, b in zip(astuple(first), astuple(second), strict=True)))
