"""Turns what people can photograph of their surroundings into an equirectangular picture of radiance."""

import math
from pathlib import Path

import cv2
import numpy as np

from arcolor.ar.stage.light import directions
from arcolor.arrays import Array
from arcolor.errors import MediaError

# A picture's shape may miss by this share and still be recognised, since people crop by hand.
_SLACK = 0.06
_STRIP_HEIGHT = math.radians(60)  # What a phone sees from top to bottom, as it is swept round upright.
_CLIPPED_FROM, _CLIPPED_LIGHT = 0.85, 12.0  # In linear light: where highlights begin, and what white is taken for.


def with_lights_restored(light: Array) -> Array:
    """An ordinary photograph clips its lamps and windows, which give most of the light."""
    blown = ((light.min(axis=2, keepdims=True) - _CLIPPED_FROM) / (1 - _CLIPPED_FROM)).clip(0, 1)
    return np.asarray(light * (1 + (_CLIPPED_LIGHT - 1) * blown**2))


def equirectangular(path: Path, light: Array, rows: int) -> Array:
    """The picture's shape tells its kind."""
    height, width = light.shape[:2]
    shape = width / height
    if abs(shape / 2 - 1) < _SLACK / 2:
        return directions.resized(light, rows)
    if shape > 2:
        return _from_strip(light, rows)
    if abs(shape - 1) < _SLACK:
        return _from_mirror_ball(light, rows)
    raise MediaError(
        f"{path} is {width}x{height}. An environment is a panorama, at least twice as wide as high, "
        "or a mirror ball, cropped to a square around the ball."
    )


def _from_strip(light: Array, rows: int) -> Array:
    """What it leaves out is filled by its mirror image, and above and below by the mean of its edge."""
    across = min(_STRIP_HEIGHT * light.shape[1] / len(light), 2 * math.pi)
    width = max(round(rows * across / math.pi), 1)
    strip = cv2.resize(light, (width, max(round(width * len(light) / light.shape[1]), 1)), interpolation=cv2.INTER_AREA)
    left, top = (2 * rows - width) // 2, (rows - len(strip)) // 2
    around = np.pad(strip, ((0, 0), (left, 2 * rows - width - left), (0, 0)), "symmetric")
    edge = max(len(strip) // 8, 1)
    above, below = (each.mean(axis=(0, 1)) for each in (around[:edge], around[-edge:]))
    whole = np.empty((rows, 2 * rows, 3), np.float32)
    whole[:top], whole[top : top + len(strip)], whole[top + len(strip) :] = above, around, below
    return whole


def _from_mirror_ball(light: Array, rows: int) -> Array:
    """Seen level and from far off (Debevec 1998). Its middle shows what is behind the camera."""
    normals = directions.grid(rows)[0] + np.array([0, -1, 0], np.float32)
    normals /= np.maximum(np.linalg.norm(normals, axis=2, keepdims=True), 1e-6)
    ball = cv2.resize(light, (2 * rows, 2 * rows), interpolation=cv2.INTER_AREA)
    # The very rim may be the background, if the crop is loose.
    places = (normals[..., ::2] * np.array([0.98, -0.98], np.float32) + 1) * rows - 0.5
    return cv2.remap(ball, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
