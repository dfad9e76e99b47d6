"""Directions: as the pixels of an equirectangular picture, spread evenly, and in spherical harmonics.

z is up. Azimuth is 0 straight ahead, along y, and grows to the right. Ahead is the middle of a picture.
"""

import functools
import math

import cv2
import numpy as np

from arcolor.arrays import Array

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def towards(azimuth: Array | float, elevation: Array | float) -> Array:
    """From degrees."""
    around, up = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.sin(around) * np.cos(up), np.cos(around) * np.cos(up), np.sin(up)], axis=-1)


def about_z(degrees: float) -> Array:
    """Anticlockwise, seen from above."""
    return cv2.Rodrigues(np.array([0, 0, math.radians(degrees)]))[0]


@functools.cache
def grid(rows: int) -> tuple[Array, Array]:
    """Each pixel's direction, and its solid angle over pi."""
    middles = (np.arange(2 * rows) + 0.5) * 180 / rows
    directions = towards(middles - 180, 90 - middles[:rows, None]).astype(np.float32)
    bands = -np.diff(np.cos(np.linspace(0, np.pi, rows + 1))) / rows
    return directions, np.repeat(bands[:, None, None], 2 * rows, axis=1).astype(np.float32)


def on_grid(directions: Array, rows: int) -> Array:
    """(x, y) in pixels."""
    x, y, z = np.moveaxis(directions, -1, 0)
    angles: Array = np.stack([np.arctan2(x, y) + np.pi, np.arccos(z.clip(-1, 1))], axis=-1)
    return angles * (rows / np.pi) - 0.5


def power(picture: Array) -> Array:
    """The irradiance that each pixel gives a surface that faces it."""
    return np.asarray(picture * grid(len(picture))[1])


def resized(picture: Array, rows: int) -> Array:
    """With its power kept."""
    if rows >= len(picture):
        return cv2.resize(picture, (2 * rows, rows), interpolation=cv2.INTER_LINEAR)
    weights = np.sin((np.arange(len(picture), dtype=np.float32) + 0.5) * np.float32(np.pi / len(picture)))[:, None]
    total = cv2.resize(picture * weights[..., None], (2 * rows, rows), interpolation=cv2.INTER_AREA)
    return np.asarray(total / cv2.resize(weights, (1, rows), interpolation=cv2.INTER_AREA)[..., None])


def turned(picture: Array, degrees: float) -> Array:
    """To the right."""
    whole, part = divmod(degrees / 360 * picture.shape[1], 1)
    return np.asarray(
        (1 - part) * np.roll(picture, int(whole), axis=1) + part * np.roll(picture, int(whole) + 1, axis=1)
    )


def spread(count: int) -> Array:
    """Evenly over the upper hemisphere, on a Fibonacci spiral."""
    steps = np.arange(count)
    return towards(np.degrees(steps * _GOLDEN_ANGLE), np.degrees(np.arcsin((steps + 0.5) / count))).astype(np.float32)


def harmonics(directions: Array, bands: int) -> Array:
    """(..., bands squared): the real orthonormal ones, band by band."""
    x, y, z = np.moveaxis(directions, -1, 0)
    found, around = np.empty((bands * bands, *z.shape), np.float32), np.ones_like(z, np.complex64)
    for m in range(bands):
        # These are the associated Legendre polynomials, without their powers of the sine.
        before, legendre = np.zeros_like(z), np.full_like(z, math.prod(range(1, 2 * m, 2)))
        for n in range(m, bands):
            scale = math.sqrt((2 * n + 1) / (2 if m else 4) / math.pi * math.factorial(n - m) / math.factorial(n + m))
            found[n * n + n - m], found[n * n + n + m] = scale * legendre * around.imag, scale * legendre * around.real
            before, legendre = legendre, ((2 * n + 1) * z * legendre - (n + m) * before) / (n + 1 - m)
        around = around * (x + 1j * y)
    return np.moveaxis(found, 0, -1)


@functools.cache
def _grid_harmonics(rows: int, bands: int) -> Array:
    return np.ascontiguousarray(harmonics(grid(rows)[0].reshape(-1, 3), bands).T)


def projected(picture: Array, bands: int) -> Array:
    """(bands squared, 3), of its power."""
    small = resized(picture, min(len(picture), 64))
    return np.asarray(_grid_harmonics(len(small), bands) @ power(small).reshape(-1, 3))
