"""The sky as a mirror shows it, with a mip level for each roughness. It is stereographic, and cheap to look up."""

import functools

import cv2
import numpy as np

from arcolor.arrays import Array
from arcolor.scene.light.directions import on_grid
from arcolor.scene.light.environment import Environment
from arcolor.scene.light.room import GROUND

SIDE, LEVELS = 256, 6
_EXTENT = 1.25  # The horizon is at 1. As in shaders/scene/reflection.glsl.


def reflection_levels(incident: Environment) -> list[Array]:
    """RGBA. Below the horizon is the ground."""
    sky = cv2.cvtColor(incident.sky, cv2.COLOR_RGB2RGBA)
    sky[len(sky) // 2 :, :, :3] = GROUND * incident.on_ground()
    levels = [cv2.remap(sky, _places(len(sky)), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)]
    for _ in range(LEVELS - 1):
        smaller = cv2.resize(levels[-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        levels.append(cv2.GaussianBlur(smaller, (3, 3), 0.8, borderType=cv2.BORDER_REPLICATE))
    return levels


@functools.cache
def _places(rows: int) -> Array:
    x, y = np.meshgrid(*[((np.arange(SIDE) + 0.5) / SIDE * 2 - 1) * _EXTENT] * 2)
    rays = np.dstack([2 * x, 2 * y, 1 - x * x - y * y]) / (1 + x * x + y * y)[..., None]
    return on_grid(rays, rows).astype(np.float32)
