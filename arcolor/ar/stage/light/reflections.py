"""The sky as a mirror shows it, with a mip level for each roughness. It is stereographic, and cheap to look up."""

import functools

import cv2
import numpy as np

from arcolor.ar.stage.light.directions import grid, on_grid, turned
from arcolor.ar.stage.light.environment import Environment
from arcolor.ar.stage.light.panorama import with_lights_restored
from arcolor.ar.stage.light.room import GROUND
from arcolor.arrays import Array
from arcolor.media.colour.curves import decoded

# The sky has this many texels a side, and this many mip levels, the last of which is for the roughest surface.
SIDE, LEVELS = 256, 6
_ROOM_ROWS = 64
# Its azimuth, elevation, width and height in degrees, and its radiance beside white paper's 0.85.
_WINDOW, _WINDOW_RADIANCE = (-125, 20, 24, 30), 7.0
_MOST_RESTORED = 0.15  # The mean radiance that blown-out lights may add to a picture of the room.
_WHITEST = 0.9
_EXTENT = 1.25  # The horizon is at 1. As in shaders/stage/reflection.glsl.


def room_in(picture: Array, camera_gains: tuple[float, ...]) -> Array:
    """Rough radiance, without the camera's colours, since the match will give the object those again."""
    light = decoded(picture)
    # Lamps and windows are small and high up. What else is blown out is paper, a shirt or the table.
    added = (with_lights_restored(light) - light) * np.linspace(1, -1.5, len(light)).clip(0)[:, None, None]
    return np.asarray(
        (light + added * min(_MOST_RESTORED / max(float(added.mean()), 1e-9), 1)) / np.clip(camera_gains, 0.1, 10),
        np.float32,
    )


def ground_in(room: Array | None) -> Array:
    """Its reflectance."""
    return np.full(3, GROUND) if room is None else room[-1].mean(axis=0).clip(0, _WHITEST)


def within(incident: Environment, room: Array, turn: float) -> Environment:
    """With the `room` as its walls. Overhead, the sky stays."""
    rays = grid(_ROOM_ROWS)[0]
    walls = cv2.resize(room, (2 * _ROOM_ROWS, _ROOM_ROWS))
    overhead = ((rays[..., 2:] - 0.6) / 0.3).clip(0, 1)
    walls += _window(rays)
    sky = overhead * cv2.resize(incident.sky, walls.shape[1::-1]) + (1 - overhead) * turned(walls, turn)
    return incident._replace(sky=sky.astype(np.float32))


def _window(rays: Array) -> Array:
    """Few frames show what lights them, so that is put where the camera cannot see, for a glaze to catch."""
    azimuth, elevation = np.degrees([np.arctan2(rays[..., 0], rays[..., 1]), np.arcsin(rays[..., 2])])
    across, up = np.abs(azimuth - _WINDOW[0]) - _WINDOW[2] / 2, np.abs(elevation - _WINDOW[1]) - _WINDOW[3] / 2
    return np.asarray(_WINDOW_RADIANCE * (0.5 - np.maximum(across, up) / 4).clip(0, 1), np.float32)[..., None]


def reflection_levels(incident: Environment, ground: Array) -> list[Array]:
    """RGBA. Below the horizon is the ground, of that reflectance."""
    sky = cv2.cvtColor(incident.sky, cv2.COLOR_RGB2RGBA)
    sky[len(sky) // 2 :, :, :3] = ground * incident.on_ground()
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
