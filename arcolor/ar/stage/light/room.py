"""From the portals to the middle of a plain room: a grey dome, far larger than the object.

Light that comes straight through is kept by direction. What the walls pass on varies slowly with the direction that it
entered from, so that transfer is found once, by tracing photons, and kept in spherical harmonics.
"""

from collections.abc import Sequence

import numpy as np

from arcolor.ar.stage.light import directions
from arcolor.ar.stage.light.directions import grid, harmonics, on_grid
from arcolor.ar.stage.light.environment import ROWS, Environment
from arcolor.ar.stage.light.portal import Portal
from arcolor.arrays import Array

GROUND, WALLS = 0.65, 0.6  # Reflectances. The first is also in shaders/stage/light.glsl.
# The entering light has this many bands of harmonics. The walls, and the directions that it comes from, have this many
# rows.
_BANDS, _WALL_ROWS, _SOURCE_ROWS = 7, 12, 24
# With fewer photons the walls would be noisy, and with fewer bounces too dark. More of either slows the start.
_PHOTONS, _BOUNCES = 200_000, 10


class Room:
    def __init__(self, portals: Sequence[Portal]) -> None:
        self._portals = portals
        self._opening = self._open(grid(ROWS)[0], np.pi / ROWS / 2)[..., None]
        self._to_walls = self._traced()

    def inside(self, at_portals: Environment) -> Environment:
        """As the object sees it."""
        sun = at_portals.sun
        entering = directions.projected(at_portals.sky, _BANDS) + np.outer(
            harmonics(sun.direction, _BANDS), sun.irradiance
        )
        walls = np.maximum(self._to_walls @ entering, 0).reshape(_WALL_ROWS, -1, 3).astype(np.float32)
        walls[_WALL_ROWS // 2 :] = walls[_WALL_ROWS // 2 - 1]
        walls = directions.resized(walls, ROWS)
        sky = walls + self._opening * (directions.resized(at_portals.sky, ROWS) - walls)
        return Environment(sun._replace(irradiance=sun.irradiance * self._open(sun.direction, sun.radius)), sky)

    def admits(self, outside: Environment) -> bool:
        """Whether any light falls on a portal."""
        normals = np.array([directions.towards(each.azimuth, each.elevation) for each in self._portals]).T
        lit = grid(len(outside.sky))[0][outside.sky.any(axis=2)]
        return bool((np.vstack([lit, outside.sun.direction * outside.sun.irradiance.any()]) @ normals > 0).any())

    def _open(self, rays: Array, blur: float = 1e-6) -> Array:
        return np.asarray(np.minimum(sum(portal.opening(rays, blur) for portal in self._portals), 1))

    def _traced(self) -> Array:
        """(patches of wall, harmonics): their radiance, from the harmonics of the power at the portals."""
        random, (rays, angles) = np.random.default_rng(0), grid(ROWS)
        areas = (self._opening * angles).ravel().astype(float)
        points = rays.reshape(-1, 3)[random.choice(len(areas), _PHOTONS, p=areas / areas.sum())].astype(float)
        headings = _scattered(-points, random)
        sources, weights = _patch(-headings, _SOURCE_ROWS), np.ones(_PHOTONS)
        landed = np.zeros((2 * _WALL_ROWS**2, 2 * _SOURCE_ROWS**2))
        for _ in range(_BOUNCES):
            along = (points * headings).sum(axis=1)
            to_dome = -along + np.sqrt(np.maximum(along**2 + 1 - (points**2).sum(axis=1), 0))
            to_floor = np.where(headings[:, 2] < 0, points[:, 2] / np.maximum(-headings[:, 2], 1e-12), np.inf)
            points, on_wall = points + headings * np.minimum(to_dome, to_floor)[:, None], to_dome < to_floor
            # What reaches a window leaves by it, but still tells how much light there is beside it.
            cells = _patch(points[on_wall], _WALL_ROWS) * landed.shape[1] + sources[on_wall]
            landed += np.bincount(cells, weights[on_wall], landed.size).reshape(landed.shape)
            weights = weights * np.where(on_wall, WALLS * (1 - self._opening.ravel()[_patch(points, ROWS)]), GROUND)
            headings = _scattered(np.where(on_wall[:, None], -points, (0, 0, 1)), random)
        radiance = WALLS * landed * areas.sum() / _PHOTONS / grid(_WALL_ROWS)[1].reshape(-1, 1)
        return np.asarray(np.pi * radiance @ harmonics(grid(_SOURCE_ROWS)[0].reshape(-1, 3), _BANDS))


def _scattered(normals: Array, random: np.random.Generator) -> Array:
    """By Lambert's law."""
    offsets = random.standard_normal(normals.shape)
    headings = normals + offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
    return np.asarray(headings / np.linalg.norm(headings, axis=1, keepdims=True))


def _patch(rays: Array, rows: int) -> Array:
    x, y = np.rint(on_grid(rays, rows)).astype(int).T
    return np.asarray(y.clip(0, rows - 1) * 2 * rows + x % (2 * rows))
