"""Packs a mask with the colours on either side of its edge, from which the stage finds that edge at full size."""

import cv2
import numpy as np

from arcolor.ar.estimate import Matte
from arcolor.ar.frames import size_of
from arcolor.arrays import Array

_REACH = 4  # Pixels of the small frame, over which the colours on either side of the edge are gathered.
# The small mask's edge deviates from the true one by this many of its pixels.
_EDGE_DOUBT = 1.1


def matte_of(mask: Array, frame: Array, behind: Array) -> Matte:
    """All are of one small size. `behind` is what the frame would show without the things in `mask`, as floats."""
    left, top, width, height = cv2.boundingRect(cv2.dilate(mask.view(np.uint8), np.ones((2 * _REACH + 1,) * 2)))
    box = np.s_[top : top + height, left : left + width]
    part = mask.view(np.uint8)[box]
    coverage = cv2.GaussianBlur(255 * part, (0, 0), _EDGE_DOUBT, borderType=cv2.BORDER_REPLICATE)
    colours = np.dstack(_colours_at_the_edge(part, frame[box], behind[box]))
    return Matte(size_of(frame), (left, top), coverage, colours[Matte.near_edge(coverage)])


def _colours_at_the_edge(mask: Array, frame: Array, empty_scene: Array) -> tuple[Array, Array]:
    """The hand's colour nearby, and the scene's own, under the hand's shadow."""

    def nearby(picture: Array, weights: Array) -> Array:
        weighted = cv2.blur(cv2.multiply(picture, cv2.merge([weights] * 3), dtype=cv2.CV_32F), (2 * _REACH + 1,) * 2)
        return cv2.divide(weighted, cv2.merge([cv2.blur(weights, (2 * _REACH + 1,) * 2) + 1e-6] * 3))

    kernel, seen = np.ones((3, 3)), frame.astype(np.float32)
    within = cv2.erode(mask, kernel) + np.float32(0.01) * mask
    without = (1 - cv2.dilate(mask, kernel)).astype(np.float32)
    shading = nearby(cv2.divide(seen + 8, empty_scene + 8), without)
    outside = cv2.convertScaleAbs(cv2.multiply(empty_scene + 8, shading), beta=-8)
    return cv2.convertScaleAbs(nearby(seen, within)), outside
