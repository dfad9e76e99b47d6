"""The transfer from the light around a still object to its vertices and the ground, which is computed once.

As in "Portal-to-Vertex Light Transfer" (Pacific Graphics 2008), the direct part is kept by direction, so that shadows
keep their edges, and the indirect part in spherical harmonics. Any light is then two dot products: its equation 9.
"""

import functools
from collections.abc import Callable

import cv2
import numpy as np

from arcolor.ar.stage.light import directions
from arcolor.ar.stage.light.directions import grid, harmonics
from arcolor.ar.stage.light.environment import Environment
from arcolor.ar.stage.light.room import GROUND
from arcolor.ar.stage.light.surfels import Ambient, Sampling, Surfels, form_factors, ground_map, ground_surfels
from arcolor.ar.stage.mesh import Model, Shape
from arcolor.arrays import Array, unit

Visibility = Callable[[Array, Array, Array], Array]
"""Whether the object leaves a direction in view, from points with these normals."""

_ABOVE, _BELOW = directions.spread(512), -directions.spread(64)
STEPS = len(_ABOVE) + len(_BELOW)
# The light is carried by this many bands of harmonics, through this many bounces. Fewer bands would blur its direction,
# and fewer bounces would darken hollows.
_BANDS, _BOUNCES = 4, 6
# The ground has a fine map that is shown, and a coarse one that passes light on. These are their sides in texels, and
# their reach in object radii.
_SIDE, _COARSE_SIDE, _REACH, _COARSE_REACH = 144, 36, 6.0, 3.5
# The object has this many surfels, and is lit at this many vertices at most, which are worked out this many at a time.
# More of the first two is smoother, and slows the start.
_SURFELS, _MOST_VERTICES, _CHUNK = 1024, 20_000, 512


class Transfer:
    def __init__(self, model: Model, visible: Visibility, advance: Callable[[], None]) -> None:
        """`advance` is called STEPS times."""
        shape, sampling = model.shape(), Sampling(model, _SURFELS)
        vertices, self._nearest = _thinned(shape)
        surface, coarse = sampling.surfels(shape), ground_surfels(_COARSE_SIDE, _COARSE_REACH)[1]
        groups = vertices, ground_surfels(_SIDE, _REACH)[1], surface, coarse
        positions, normals = (np.concatenate([group[index] for group in groups], dtype=np.float32) for index in (0, 1))
        cosines = np.maximum(np.vstack([_ABOVE, _BELOW]) @ normals.T, 0)
        unhidden = _shares(cosines)
        for direction, row in zip([*_ABOVE, *_BELOW], cosines, strict=True):
            facing = np.flatnonzero(row)
            row[facing] *= visible(direction, positions[facing], normals[facing])
            advance()
        sky, ground = _shares(cosines)
        hidden, direct = np.maximum(sum(unhidden) - sky - ground, 0), cosines[: len(_ABOVE)].T

        # Light on the ground is kept as a change from the bare ground's, which goes on for ever.
        to_harmonics = np.linalg.pinv(harmonics(_ABOVE, _BANDS), rcond=1e-3).T
        bare, shown = _ABOVE[:, 2] @ to_harmonics, len(positions) - _SURFELS - len(coarse.areas)

        def gathering(rows: slice) -> Array:
            """(points, the object's surfels and the ground's). The depth maps say how much each kind fills in all."""
            from_object = form_factors(positions[rows] - 0.01 * normals[rows], normals[rows], surface, either_side=True)
            from_object *= (hidden[rows] / np.maximum(from_object.sum(axis=1), 1e-9))[:, None]
            from_ground = form_factors(positions[rows], normals[rows], coarse)
            from_ground *= (ground[rows] / np.maximum(from_ground.sum(axis=1), unhidden[1][rows] + 1e-9))[:, None]
            return np.hstack([from_object, from_ground])

        def gathered(factors: Array, rows: slice) -> Array:
            return np.asarray(
                (factors @ radiances).reshape(-1, 3, _BANDS**2) + GROUND * ground[rows, None, None] * bare
            )

        emitters = slice(shown, None)
        between, first = gathering(emitters), (direct[emitters] @ to_harmonics)[:, None]
        albedos = np.vstack([sampling.albedos, np.full((len(coarse.areas), 3), GROUND, np.float32)])[..., None]
        first[_SURFELS:] -= bare
        radiances = (albedos * first).reshape(len(first), -1)
        for _ in range(_BOUNCES):
            radiances = (albedos * (first + gathered(between, emitters))).reshape(len(first), -1)

        chunks = [slice(start, min(start + _CHUNK, shown)) for start in range(0, shown, _CHUNK)]
        self._indirect = np.concatenate([gathered(gathering(rows), rows) for rows in chunks])
        self._direct, self._vertices = np.ascontiguousarray(direct[:shown]), len(vertices.positions)
        self._direct[self._vertices :] -= _ABOVE[:, 2]
        self._open = 1 - hidden[: self._vertices, None].clip(0, 1)

    def ambient(self, incident: Environment, shape: Shape) -> Ambient:
        sky = directions.power(incident.sky if len(incident.sky) > 64 else directions.resized(incident.sky, 128))
        bins, above = _bins(len(sky)), sky[: len(sky) // 2].reshape(-1, 3)
        by_direction = np.column_stack([np.bincount(bins, each, len(_ABOVE)) for each in above.T]).astype(np.float32)
        in_harmonics = harmonics(_ABOVE, _BANDS).T @ by_direction
        in_harmonics += np.outer(harmonics(incident.sun.direction, _BANDS), incident.sun.irradiance)
        light = self._direct @ by_direction + np.einsum("pch,hc->pc", self._indirect, in_harmonics)
        vertices = np.hstack([np.maximum(light[: self._vertices], 0), self._open])[self._nearest]
        return Ambient(vertices, cv2.GaussianBlur(ground_map(_SIDE, _REACH, light[self._vertices :]), (3, 3), 0.6))


def _shares(cosines: Array) -> tuple[Array, Array]:
    """Of each point's surroundings, above the horizon and below."""
    return 2 * cosines[: len(_ABOVE)].mean(axis=0), 2 * cosines[len(_ABOVE) :].mean(axis=0)


def _thinned(shape: Shape) -> tuple[Surfels, Array]:
    """Vertices that lie close and face alike share their light: those that are kept, and each vertex's among them."""
    facing, spacing = np.rint(4 * shape.normals).astype(np.int64) @ (1, 9, 81), 0.004
    while True:
        cells = np.rint(shape.positions / spacing).astype(np.int64) @ (2**10, 2**24, 2**38) + facing
        _, kept, nearest = np.unique(cells, return_index=True, return_inverse=True)
        if len(kept) <= _MOST_VERTICES:
            return Surfels(shape.positions[kept], unit(shape.normals[kept]), np.zeros(len(kept))), nearest
        spacing *= 1.6


@functools.cache
def _bins(rows: int) -> Array:
    """For each pixel above the horizon, the nearest of our directions."""
    return np.concatenate([(row @ _ABOVE.T).argmax(axis=1) for row in grid(rows)[0][: rows // 2]])
