"""Notices when the thing that a spot was chosen on, such as a book, is moved in front of a still camera.

Only what was around the spot when it was chosen is looked for, so what passes over it later cannot carry it off.
"""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.surface import homography
from arcolor.ar.analysis.geometry.surface.features import View, flow
from arcolor.ar.analysis.geometry.surface.homography import FEWEST, mapped
from arcolor.arrays import Array

# Corners are sought this far from the spot, as a share of the frame's shorter side.
_REACH = 0.25
_NEAREST = 24  # Corners. With more, the desk around a small book would outvote it.
_LEAST_SHIFT = 1.5  # Pixels of the view. A chair or a cloth gives a little under a hand, and stays where it is.
_RIGID = 0.6  # The share of the corners that must move as one. Fewer agree by chance, in leaves or in noise.


class Movement(NamedTuple):
    motion: Array
    """The homography from where the support was expected to where it is."""
    region: Array
    """Which pixels it was expected at."""


class Support:
    def __init__(self, view: View, spot: Array) -> None:
        near = np.zeros_like(view.grey)
        cv2.circle(near, (round(spot[0]), round(spot[1])), round(_REACH * min(view.size)), 1, cv2.FILLED)
        corners = view.corners(spot, near > 0)
        self.view, self._spot = view, spot
        self._corners = corners[np.linalg.norm(corners - spot, axis=1).argsort()[:_NEAREST]]
        self._has_texture = _surround(self._corners, spot)

    def movement(self, view: View, from_first: Array) -> Movement | None:
        """`from_first` takes the view in which the spot was chosen to where the support should now be."""
        points, spot = mapped(from_first, self._corners), mapped(from_first, self._spot)
        points = points[view.holds(points)]
        if not self._has_texture or len(points) < FEWEST:
            return None
        after, found = flow(self.view.contrast, from_first, view.contrast, points, 2)
        moved = found & (np.linalg.norm(after - points, axis=1) > _LEAST_SHIFT)
        if np.count_nonzero(moved) < 2 * np.count_nonzero(found & ~moved):
            return None
        fitted = homography.fit(points[moved], after[moved], spot, 1.2)
        carried = points[moved][fitted[1]] if fitted else points[:0]
        if not fitted or len(carried) < _RIGID * len(points) or not _surround(carried, spot):
            return None
        region = np.zeros_like(view.grey)
        cv2.fillConvexPoly(region, cv2.convexHull(np.rint(spot + 1.5 * (carried - spot)).astype(np.int32)), 1)
        return Movement(fitted[0], region > 0)


def _surround(points: Array, spot: Array) -> bool:
    """Whether there are enough, on all sides. Texture to one side belongs to something beside the spot."""
    if len(points) < FEWEST:
        return False
    return cv2.pointPolygonTest(cv2.convexHull(points.astype(np.float32)), spot.tolist(), False) > 0
