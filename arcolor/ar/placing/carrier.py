"""Follows the thing that a spot was chosen on, such as a book, as it is moved in front of a still camera.

Only what was around the spot when it was chosen is looked for, so what passes over it later cannot carry it off.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.motion.meter import Motion
from arcolor.ar.analysis.motion.patches import FEWEST, fit_homography, follow, local_affine, mapped
from arcolor.ar.analysis.motion.view import View
from arcolor.arrays import Array


@dataclass(frozen=True)
class CarrierParameters:
    reach: float = 0.25
    """Corners are sought this far from the spot, as a share of the frame's shorter side."""
    corners: int = 24
    """The nearest. With more, the desk around a small book would outvote it."""
    least_shift: float = 0.003
    """Of the longer side. A chair or a cloth gives a little under a hand, and stays where it is."""
    rigid: float = 0.6
    """The share of the corners that must move as one. Fewer agree by chance, in leaves or in noise."""
    set_down_seconds: float = 0.3
    """With less, a pause in the hand would count."""


class Carried(NamedTuple):
    """Since the spot was chosen."""

    pixel: Array
    zoom: float
    turn: float
    """Anticlockwise, in radians."""


class Carrier:
    def __init__(self, view: View, spot: Array, rest: int, limits: CarrierParameters = CarrierParameters()) -> None:
        corners = view.corners(4000, 0.015 * max(view.size), np.zeros((0, 2)))
        corners = corners[np.linalg.norm(corners - spot, axis=1) < limits.reach * min(view.size)][: 4 * limits.corners]
        self._corners = corners[np.linalg.norm(corners - spot, axis=1).argsort()[: limits.corners]]
        self._view, self._spot, self._rest, self._limits = view, spot, rest, limits
        self._has_texture, self._seconds_unmoved = _surround(self._corners, spot), np.inf
        self._warp: Array = np.eye(3)

    @property
    def is_moving(self) -> bool:
        return self._seconds_unmoved < self._limits.set_down_seconds

    def follow(self, motion: Motion) -> Carried | None:
        """None if it is where it was."""
        self._seconds_unmoved += motion.elapsed
        if not self._has_texture or motion.rest != self._rest:
            return None
        expected = mapped(self._warp, self._corners)
        places, is_found = follow(self._view, motion.view, self._warp, self._corners, expected, 2)
        least = self._limits.least_shift * max(motion.view.size) / (4 if self.is_moving else 1)
        has_moved = is_found & (np.linalg.norm(places - expected, axis=1) > least)
        if has_moved.sum() < 2 * np.count_nonzero(is_found & ~has_moved):
            return None
        fitted = fit_homography(self._corners[has_moved], places[has_moved], 1.5)
        carried = self._corners[has_moved][fitted[1]] if fitted else self._corners[:0]
        is_rigid = len(carried) >= self._limits.rigid * len(self._corners) and _surround(carried, self._spot)
        if not fitted or not (is_rigid or self.is_moving):
            return None
        affine = cv2.estimateAffine2D(carried, places[has_moved][fitted[1]], method=cv2.LMEDS)[0]
        self._warp, self._seconds_unmoved = fitted[0] if affine is None else np.vstack([affine, (0, 0, 1)]), 0.0
        local = local_affine(self._warp, self._spot)
        turn = np.arctan2(local[0, 1] - local[1, 0], np.trace(local))
        return Carried(mapped(self._warp, self._spot), float(np.linalg.norm(local, 2)), float(turn))


def _surround(points: Array, spot: Array) -> bool:
    """Whether there are enough, on all sides. Texture to one side belongs to something beside the spot."""
    if len(points) < FEWEST:
        return False
    return cv2.pointPolygonTest(cv2.convexHull(points.astype(np.float32)), spot.tolist(), False) > 0
