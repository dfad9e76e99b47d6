"""The object and the ground as surfels: small discs, which hide the sky from one another and pass light on."""

import functools
from typing import NamedTuple

import numpy as np

from arcolor.ar.stage.mesh import Model, Shape, face_normals
from arcolor.arrays import Array, unit

# Maps of the ground are stretched to hold all of it, with the most texels near the object. As in light.glsl.
STRETCH = 2.2


class Ambient(NamedTuple):
    """Irradiance from all but the sun's own rays."""

    vertices: Array
    """RGB, and how much of the surroundings is in view."""
    ground: Array
    """A square map of RGB, as a change from that of the bare ground."""


class Surfels(NamedTuple):
    positions: Array
    normals: Array
    areas: Array


class Sampling:
    """Equal shares of a model's surface, which move with it."""

    def __init__(self, model: Model, count: int) -> None:
        triangles = model.triangles()
        poses = (model.shape(each).positions for each in model.moments(3))
        areas = np.max([np.linalg.norm(face_normals(each, triangles), axis=1) for each in poses], axis=0)
        chosen = np.searchsorted(np.cumsum(areas), (np.arange(count) + 0.5) / count * areas.sum())
        self._corners, self._weights = (
            triangles[chosen],
            np.random.default_rng(0).dirichlet(np.ones(3), count)[..., None],
        )
        albedos = [part.material.albedo(part.colours, part.uvs) for part in model.parts]
        self.vertex_albedos = np.concatenate(albedos)[:, :3].clip(0, 1)
        self.albedos, coverage = np.hsplit(self.of(np.concatenate(albedos)).clip(0, 1), [3])
        self._shares = coverage[:, 0] * areas.sum() / count / 2 / areas[chosen]

    def of(self, values: Array) -> Array:
        """From those of the vertices."""
        return np.asarray((values[self._corners] * self._weights).sum(axis=1), np.float32)

    def surfels(self, shape: Shape) -> Surfels:
        areas = self._shares * np.linalg.norm(face_normals(shape.positions, self._corners), axis=1)
        return Surfels(self.of(shape.positions), unit(self.of(shape.normals)), areas.astype(np.float32))


@functools.cache
def ground_surfels(side: int, reach: float) -> tuple[Array, Surfels]:
    """Which texels of a map of the ground are within reach of the foot, and those."""
    places = np.dstack(np.meshgrid(*[(np.arange(side) + 0.5) / side * 2 - 1] * 2))
    left = np.maximum(1 - np.square(places).sum(axis=2), 1e-6)
    points = STRETCH * places / np.sqrt(left)[..., None]
    near = np.linalg.norm(points, axis=2) < reach
    positions, areas = np.insert(points[near], 2, 0, axis=1), (2 * STRETCH / side / left[near]) ** 2
    return near, Surfels(
        *(each.astype(np.float32) for each in (positions, np.tile((0, 0, 1), (len(positions), 1)), areas))
    )


def ground_map(side: int, reach: float, changes: Array) -> Array:
    """From those at `ground_surfels`. They fade out over the last two fifths of the reach."""
    near, surfels = ground_surfels(side, reach)
    rest = ((1 - np.linalg.norm(surfels.positions, axis=1, keepdims=True) / reach) / 0.4).clip(0, 1)
    picture = np.zeros((side, side, 3), np.float32)
    picture[near] = changes * rest * rest * (3 - 2 * rest)
    return picture


def form_factors(positions: Array, normals: Array, surfels: Surfels, *, either_side: bool = False) -> Array:
    """(points, surfels): the share of each point's surroundings that each surfel would fill alone. Bunnell 2005."""
    ones, places = np.ones(len(positions), np.float32), surfels.positions
    # Each pairwise term is expanded into a product of matrices, which needs no (points, surfels, 3) array.
    points = np.column_stack([positions, ones, np.square(positions).sum(axis=1)])
    squared = points @ np.vstack([-2 * places.T, np.square(places).sum(axis=1), np.ones_like(surfels.areas)])
    ahead = np.column_stack([normals, -(normals * positions).sum(axis=1)]) @ np.vstack(
        [places.T, np.ones_like(surfels.areas)]
    )
    facing = points[:, :4] @ (
        np.vstack([surfels.normals.T, -(surfels.normals * places).sum(axis=1)]) * surfels.areas / np.pi
    )
    np.maximum(squared, 1e-6, out=squared)
    factors = np.maximum(ahead, 0, out=ahead)
    factors *= np.maximum(facing, -0.02 * facing if either_side else 0, out=facing)
    factors /= squared
    squared += surfels.areas / np.float32(np.pi)
    factors /= squared
    return np.asarray(factors)
