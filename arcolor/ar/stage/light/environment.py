"""The light from far away: a sun, which casts a sharp shadow, and the sky, which is all the rest."""

import math
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.stage.light import directions
from arcolor.ar.stage.light.directions import grid, power
from arcolor.ar.stage.light.panorama import equirectangular, with_lights_restored
from arcolor.arrays import Array
from arcolor.errors import MediaError
from arcolor.luminance import LUMINANCE
from arcolor.media.stills.formats import read_picture

# An environment is reduced to this many rows.
ROWS = 256
# Its share of the light on the ground, and its radius in radians: as of a lit ceiling, and as of the sun in haze.
_SOFT_LAMP, _HARD_LAMP = (0.62, 0.45), (0.62, 0.075)
_WALLS = 3.0  # How much brighter the walls and windows are than the ceiling around a lamp. They light a thing's sides.
_SUN_CONE, _AROUND_SUN = math.cos(math.radians(7)), math.cos(math.radians(11))
# A light gets a sharp shadow if it has this share of all the light from above the horizon. A weaker one stays in the
# sky.
_WORTH_A_SHADOW = 0.04
# This is about the real sun's angular radius, in radians.
_SMALLEST_SUN = 0.005


class Sun(NamedTuple):
    direction: Array
    irradiance: Array
    """RGB, on a surface that faces it."""
    radius: float
    """In radians."""


class Environment(NamedTuple):
    sun: Sun
    sky: Array
    """Equirectangular radiance."""

    def turned(self, degrees: float) -> "Environment":
        """To the right."""
        sun = self.sun._replace(direction=directions.about_z(-degrees) @ self.sun.direction)
        return Environment(sun, directions.turned(self.sky, degrees))

    def scaled(self, gains: Array) -> "Environment":
        return Environment(self.sun._replace(irradiance=self.sun.irradiance * gains), self.sky * gains.astype("f4"))

    def on_ground(self) -> Array:
        """RGB irradiance."""
        cosines = np.maximum(grid(len(self.sky))[0][:, 0, 2], 0) * grid(len(self.sky))[1][:, 0, 0]
        return np.asarray(cosines @ self.sky.sum(axis=1) + self.sun.irradiance * max(self.sun.direction[2], 0))


def lamp(azimuth: float, elevation: float, *, hard: bool) -> Environment:
    """In a room. One that sinks grows brighter, as a camera's exposure would make it seem, but only so far."""
    direction, (share, radius) = directions.towards(azimuth, elevation), _HARD_LAMP if hard else _SOFT_LAMP
    sun = Sun(direction, np.full(3, share / max(direction[2], 0.6)), radius)
    sky = 1 + _WALLS * (1 - np.abs(grid(16)[0][..., 2:]))
    return Environment(sun, np.tile(sky * (1 - share) / (1 + _WALLS / 3), 3).astype(np.float32))


def read_environment(path: Path) -> Environment:
    picture = read_picture(path)
    radiance = np.maximum(picture.linearised().pixels[..., :3], 0, dtype=np.float32)
    if not np.isfinite(radiance).all():
        raise MediaError(f"{path} is broken: some of its pixels are infinite or not numbers.")
    if not radiance.any():
        raise MediaError(f"{path} is all black, so it gives no light.")
    sky = equirectangular(path, radiance / radiance.max() if picture.linear else with_lights_restored(radiance), ROWS)
    if not sky[: ROWS // 2 - 2].any():
        raise MediaError(f"{path} is all black above the horizon, so it gives no light.")
    # A camera could not balance a channel with no light in it, so that takes after the others.
    totals = power(sky)[: ROWS // 2].sum(axis=(0, 1))
    sky[..., totals < 1e-3 * totals.max()] = sky.mean(axis=2, keepdims=True)
    return _split(sky / totals.max())


def _split(radiance: Array) -> Environment:
    """The sun is what stands out from its surroundings, where the most light comes from."""
    rays, lit = grid(ROWS)[0], power(radiance) @ LUMINANCE
    above = rays[..., 2] > 0
    peak = rays.reshape(-1, 3)[cv2.GaussianBlur(radiance @ LUMINANCE * above, (0, 0), 3).argmax()]
    inside, around = (rays @ peak > _SUN_CONE) & above, (rays @ peak > _AROUND_SUN) & above
    sky = np.where(inside[..., None], np.minimum(radiance, 2 * np.median(radiance[around & ~inside], axis=0)), radiance)
    excess = power(radiance - sky)[inside]
    shares = excess @ LUMINANCE
    if shares.sum() < _WORTH_A_SHADOW * lit[above].sum():
        return Environment(Sun(np.array([0, 0.6, 0.8]), np.zeros(3), _SMALLEST_SUN), radiance)
    mean = shares @ rays[inside].astype(float) / shares.sum()
    length = float(np.linalg.norm(mean))  # Of a disc, 1 less a quarter of its radius squared.
    return Environment(
        Sun(mean / length, excess.sum(axis=0), max(2 * math.sqrt(max(1 - length, 0)), _SMALLEST_SUN)), sky
    )
