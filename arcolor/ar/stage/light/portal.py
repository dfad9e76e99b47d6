"""From the environment to a portal: equations 10 and 11 of "Portal-to-Vertex Light Transfer" (Pacific Graphics 2008).

The glass's colour, k_p there, multiplies all light alike, and is applied last, in the shaders.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from arcolor.ar.stage.light import directions
from arcolor.ar.stage.light.environment import Environment
from arcolor.arrays import Array
from arcolor.errors import ArgumentError

GLASSES = "clear", "frosted"
_FROST, _FROSTED_ROWS = math.radians(25), 24  # The deviation of the Gaussian G.
# These bound a window's width and height, in degrees.
_NARROWEST, _WIDEST = 2, 170


@dataclass(frozen=True)
class Portal:
    """A flat rectangle that faces the object, in degrees as seen from there."""

    azimuth: float
    elevation: float
    width: float
    height: float

    def __post_init__(self) -> None:
        if not all(_NARROWEST <= side <= _WIDEST for side in (self.width, self.height)):
            raise ArgumentError(f"A window's width and height must be from {_NARROWEST} to {_WIDEST} degrees.")
        if not 0 <= self.elevation <= 90:
            raise ArgumentError("A window's elevation must be from 0, at the floor, to 90 degrees, overhead.")
        if not abs(self.azimuth) <= 360:
            raise ArgumentError("A window's azimuth must be from -360 to 360 degrees.")

    def opening(self, rays: Array, blur: float = 1e-6) -> Array:
        """How much of each ray passes, if it is a cone with a radius of `blur` radians."""
        ahead, up = (rays @ directions.towards(self.azimuth, self.elevation + rise) for rise in (0, 90))
        right, passed = rays @ directions.towards(self.azimuth + 90, 0), np.float32(1)
        for offset, side in ((right, self.width), (up, self.height)):
            half, angle = math.radians(side) / 2, np.arctan2(np.abs(offset), ahead)
            passed = passed * ((np.minimum(half - angle, blur) + np.minimum(half + angle, blur)) / (2 * blur)).clip(
                0, 1
            )
        return np.asarray(passed * (rays[..., 2] > 0), np.float32)


def through_glass(outside: Environment, glass: str) -> Environment:
    """L_s: the radiance that any point of a portal sends into the room, by the direction that it comes from."""
    if glass == "clear":
        return outside
    sun, rays = outside.sun, directions.grid(_FROSTED_ROWS)[0]
    sky = _frosting() @ directions.power(directions.resized(outside.sky, _FROSTED_ROWS)).reshape(-1, 3)
    radiance = sky.reshape(rays.shape) + _gaussian(rays @ sun.direction)[..., None] * sun.irradiance
    return Environment(sun._replace(irradiance=np.zeros(3)), radiance.astype(np.float32))


def _gaussian(cosines: Array) -> Array:
    """On the sphere. From power, it gives radiance."""
    return np.asarray(np.exp((cosines - 1) / _FROST**2) / (2 * _FROST**2))


@functools.cache
def _frosting() -> Array:
    rays = directions.grid(_FROSTED_ROWS)[0].reshape(-1, 3)
    return _gaussian(rays @ rays.T)
