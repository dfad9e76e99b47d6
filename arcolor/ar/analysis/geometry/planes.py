"""Planes that last. Each keeps its points from one map to the next, takes in those that lie on it, and so grows.

A larger plane takes its points first, so one that turns out to be a part of it is merged into it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial import cKDTree

from arcolor.ar.analysis.geometry.sparse_map import SparseMap
from arcolor.arrays import Array, unit

THICKNESS = 0.012  # Of its distance from the camera: how far a point may be from a surface that it lies on.
_FEWEST = 30  # Points. Fewer lie on one plane by chance.
_MOST_PLANES, _MOST_POINTS, _TRIALS = 6, 1200, 200
_WIDE = 0.12  # The deviation of a wide plane's points across it, as a share of its distance.
_FLAT = 12  # A plane is this many times as wide as it is thick. A row of points is not, and any plane would fit it.
# A point whose third neighbour is this many times as far as the usual one is on something else that the plane cuts.
_LONE = 4


class MapPlane(NamedTuple):
    """A plane in the map's frame and unit."""

    number: int
    serials: Array
    """Of its points."""
    normal: Array
    """On the side that the cameras saw."""
    middle: Array
    corners: Array
    """Of its outline, as (corners, 3)."""
    sigma: float
    """Of its distance."""
    share: float
    """Of the map's well-placed points."""
    extent: float
    """From 0 for a narrow strip, whose tilt is in doubt, to 1 for a surface that fills much of a view."""


def updated_planes(world: SparseMap, earlier: Sequence[MapPlane]) -> tuple[MapPlane, ...]:
    """Returns the earlier planes as the map now has them, and any new ones, with the largest first."""
    search, planes = _Search(world), list[MapPlane]()
    for plane in earlier:
        planes += search.claim(np.isin(search.serials, plane.serials), plane.number)
    first_number = 1 + 100 * world.keyframes[-1].number  # So that no number is used twice.
    first_number = max(first_number, 1 + max((each.number for each in earlier), default=0))
    for number in range(first_number, first_number + _MOST_PLANES - len(planes)):
        if np.count_nonzero(search.is_free) < _FEWEST or not (guess := search.best_guess()).sum() >= _FEWEST:
            break
        planes += search.claim(guess, number)
    return tuple(sorted(planes, key=lambda each: -each.share))


class _Search:
    def __init__(self, world: SparseMap) -> None:
        step = len(world.well_placed) // _MOST_POINTS + 1
        serials = world.points.serials[world.is_well_placed]
        is_used = serials % step == 0  # The same points are used in the next map.
        self._points, self.serials, self._centres = world.well_placed[is_used], serials[is_used], world.centres
        distances = np.linalg.norm(self._points[:, None] - self._centres, axis=2).min(axis=1)
        self._tolerances, self.is_free = THICKNESS / 2 * distances, np.ones(len(self.serials), bool)
        self._random = np.random.default_rng(0)

    def best_guess(self) -> Array:
        """Returns the free points on the plane that holds most of them, by random sampling."""
        points, tolerances, random = self._points[self.is_free], self._tolerances[self.is_free], self._random
        first = random.integers(len(points), size=_TRIALS)
        # The other two are the nearer of a few, since points that are near one another more often share a surface.
        sides = points[random.integers(len(points), size=(2, 4, _TRIALS))] - points[first]
        sides = np.take_along_axis(sides, np.linalg.norm(sides, axis=3).argmin(axis=1)[:, None, :, None], axis=1)[:, 0]
        normals = unit(np.cross(*sides) + 1e-12 * random.normal(size=(_TRIALS, 3)))
        heights = (points @ normals.T - (points[first] * normals).sum(axis=1)) / tolerances[:, None]
        is_on = self.is_free.copy()
        is_on[self.is_free] = np.abs(heights[:, np.maximum(1 - heights**2, 0).sum(axis=0).argmax()]) < 1
        return is_on

    def claim(self, is_on: Array, number: int) -> Iterator[MapPlane]:
        """Fits a plane to those of the points that are free, and takes all that lie on it. It may find none."""
        is_on = is_on & self.is_free
        for _ in range(3):
            if np.count_nonzero(is_on) < _FEWEST:
                return
            middle = self._points[is_on].mean(axis=0)
            spreads, axes = np.linalg.svd(self._points[is_on] - middle, full_matrices=False)[1:]
            spreads, heights = spreads / np.sqrt(is_on.sum()), np.abs((self._points - middle) @ axes[2])
            is_on = self.is_free & (heights < self._tolerances)
        self.is_free &= heights > 2 * self._tolerances
        if spreads[1] > _FLAT * spreads[2] and np.count_nonzero(is_on) >= _FEWEST:
            normal = axes[2] * np.sign((self._centres.mean(axis=0) - middle) @ axes[2])
            corners = middle + _outline((self._points[is_on] - middle) @ axes[:2].T) @ axes[:2]
            extent = min(float(spreads[1] / np.linalg.norm(self._centres - middle, axis=1).min()) / _WIDE, 1)
            share = float(np.mean(is_on))
            yield MapPlane(number, self.serials[is_on], normal, middle, corners, float(spreads[2]), share, extent)


def _outline(places: Array) -> Array:
    gaps = cKDTree(places).query(places, 4)[0][:, -1]
    hull = cv2.convexHull(places[gaps <= _LONE * np.median(gaps)].astype(np.float32))
    return np.asarray(hull.reshape(-1, 2), float)
