"""Which of a view's pixels show a level surface, as far as the map's points tell."""

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.surfaces import THICKNESS, level_heights
from arcolor.ar.frames import scaling
from arcolor.ar.lens import Pose
from arcolor.arrays import Array, Size

_REACHES = (0.035, 1.0), (0.12, 0.15)  # Of the shorter side, and weight. The second speaks where no point is near.
_DOUBT = 0.5  # Of one point's say. A bare place has no points, and gets the benefit of that much doubt.


def downness(survey: Survey, pose: Pose, size: Size) -> Array:
    """A grid over the view: the sine of the angle by which each ray comes down."""
    pixels = (np.dstack(np.meshgrid(*map(np.arange, size))) + 0.5) * np.divide(survey.world.lens.size, size) - 0.5
    rays = survey.world.rays(pixels)
    return np.asarray(-rays @ (pose.rotation @ survey.up) / np.linalg.norm(rays, axis=2))


def levelness(survey: Survey, pose: Pose, size: Size) -> Array | None:
    """A grid over the view, from 0 to 1. None if no level surface is known there.

    A place is level if the points around it lie on one surface, and none of them stands on it or lies beyond its edge.
    """
    world, up = survey.world, pose.rotation @ survey.up
    points = world.well_placed @ pose.rotation.T + pose.position
    to_grid = scaling(world.lens.size, size)
    places = np.rint(world.pixels(points) @ to_grid[:2, :2] + to_grid[:2, 2]).astype(int)
    in_view = ((places >= 0) & (places < size)).all(axis=1)
    points, places, grids = points[in_view], places[in_view], []
    for height in level_heights(points, up):
        misses = np.abs(points @ up - height) / (THICKNESS * np.linalg.norm(points, axis=1))
        on, off = (_density(places[each], size) for each in (misses < 1, misses > 2))
        hull = np.zeros(size[::-1], np.float32)
        cv2.fillConvexPoly(hull, cv2.convexHull(places[misses < 1].astype(np.int32)), 1)
        grids.append((on + _DOUBT * (0.5 + 0.4 * hull)) / (on + 2 * off + _DOUBT))
    return np.max(grids, axis=0) if grids else None


def _density(places: Array, size: Size) -> Array:
    marks = np.zeros(size[::-1], np.float32)
    marks[places[:, 1], places[:, 0]] = 1
    density = np.zeros_like(marks)
    for reach, weight in _REACHES:
        deviation = reach * min(size)
        density += weight * 2 * np.pi * deviation**2 * cv2.GaussianBlur(marks, (0, 0), deviation)
    return density
