"""Outlines the things that stand between the camera and the object, from the map's points on them.

A cluster of points above the surface is a thing. Its outline is cut out by colour (Rother, Kolmogorov and Blake 2004),
between the hull of its points and a margin around that. A thing with too few points hides nothing.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from arcolor.ar.estimate import Spot
from arcolor.ar.frames import reduced, scaling
from arcolor.ar.lens import Lens
from arcolor.arrays import Array, Size


@dataclass(frozen=True)
class StandingParameters:
    """Lengths are in the spot's unit, which is a fifth of the frame across."""

    least_height: float = 0.12
    """A lower point may be on the surface, or on a magazine."""
    gap: float = 0.6
    """Points that are nearer to one another than this are on one thing."""
    fewest_points: int = 5
    reach: float = 12.0
    """Things that are further from the spot are left out, since a wall or a chair is not one solid."""
    widest: float = 3.0
    margin: float = 0.25
    """Of a thing's size in the picture: how far it may reach beyond its points."""


class StandingThings:
    def __init__(self, points: Array | None, limits: StandingParameters = StandingParameters()) -> None:
        """`points` are in the spot's frame."""
        self._limits, self._things = limits, list[Array]()
        points = np.zeros((0, 3)) if points is None else points
        above = points[(points[:, 2] > limits.least_height) & (np.linalg.norm(points, axis=1) < limits.reach)]
        if len(above) >= limits.fewest_points:
            tree = cKDTree(above)
            count, labels = connected_components(tree.sparse_distance_matrix(tree, limits.gap), directed=False)
            clusters = (above[labels == label] for label in range(count))
            self._things = [each for each in clusters if self._is_solid(each)]

    def in_front(self, frame: Array, lens: Lens, spot: Spot, size: Size) -> Array | None:
        """A mask of that size, if anything is."""
        pose, mask, to_small = spot.pose, np.zeros(size[::-1], bool), scaling(lens.size, size)
        eye = pose.inverse.position[:2]
        for thing in self._things:
            middle = thing[:, :2].mean(axis=0)
            towards = float(middle @ eye / max(np.linalg.norm(eye), 1e-9))
            aside = np.sqrt(max(middle @ middle - towards**2, 0))
            depths = thing @ pose.rotation[2] + pose.position[2]
            if (
                towards < spot.scale / 2
                or aside > 3 * spot.scale + np.ptp(thing[:, :2], axis=0).max()
                or depths.min() < 0.5
            ):
                continue
            # It reaches down to the surface, although its points are mostly on its rim and its print.
            pixels = lens.project(pose, np.vstack([thing, thing * (1, 1, 0.1)])) @ to_small[:2, :2] + to_small[:2, 2]
            mask |= self._cut_out(reduced(frame, size), pixels)
        return mask if mask.any() else None

    def _is_solid(self, points: Array) -> bool:
        """And stands on the surface, unlike a shelf's edge."""
        limits, heights = self._limits, points[:, 2]
        is_small = np.ptp(points, axis=0).max() < limits.widest
        return bool(len(points) >= limits.fewest_points and is_small and heights.min() < limits.widest / 3)

    def _cut_out(self, frame: Array, pixels: Array) -> Array:
        margin = max(self._limits.margin * np.ptp(pixels, axis=0).max(), 2)
        hull = np.zeros(frame.shape[:2], np.uint8)
        cv2.fillConvexPoly(hull, cv2.convexHull(np.rint(pixels).clip(-9999, 9999).astype(np.int32)), 1)
        outside, inside = (cv2.distanceTransform(each, cv2.DIST_L2, 3) for each in (1 - hull, hull))
        left, top, width, height = cv2.boundingRect((outside < 2 * margin).view(np.uint8))
        box, mask = np.s_[top : top + height, left : left + width], np.zeros(hull.shape, bool)
        zones = [inside > 0.6 * inside.max(), hull > 0, outside < margin]
        labels = np.select(zones, [cv2.GC_FGD, cv2.GC_PR_FGD, cv2.GC_PR_BGD], cv2.GC_BGD).astype(np.uint8)[box].copy()
        if min(hull.sum(), np.count_nonzero(labels == cv2.GC_BGD)) >= 10:
            cv2.setRNGSeed(0)
            cv2.grabCut(
                frame[box].copy(), labels, (0, 0, 0, 0), np.zeros((1, 65)), np.zeros((1, 65)), 2, cv2.GC_INIT_WITH_MASK
            )
            mask[box] = labels % 2 == 1
        return mask
