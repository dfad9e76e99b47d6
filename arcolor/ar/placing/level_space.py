"""Which of a view's pixels show a level surface, as far as the map's points tell."""

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.planes import THICKNESS
from arcolor.ar.analysis.geometry.surfaces import level_heights
from arcolor.ar.frames import scaling, size_of
from arcolor.ar.lens import Pose
from arcolor.ar.placing.open_space import smooth_regions
from arcolor.arrays import Array, Size

_REACHES = (0.035, 1.0), (0.1, 0.05)  # Of the shorter side, and weight.
_BY_HEIGHT = 0.6  # The power of its height under the camera, by which a surface is worth less than the highest.
_DOUBT = 1.0  # Of one point's say. A bare place has no points, and gets the benefit of that much doubt.


def downness(survey: Survey, pose: Pose, size: Size) -> Array:
    """A grid over the view: the sine of the angle by which each ray comes down."""
    pixels = (np.dstack(np.meshgrid(*map(np.arange, size))) + 0.5) * np.divide(survey.world.lens.size, size) - 0.5
    rays = survey.world.rays(pixels)
    return np.asarray(-rays @ (pose.rotation @ survey.up) / np.linalg.norm(rays, axis=2))


def levelness(survey: Survey, pose: Pose, frame: Array) -> Array | None:
    """A grid over the view, from 0 to 1. None if no level surface is known there.

    A place is level if the points around it lie on one surface, and none of them stands on it or lies beyond its edge.
    A bare place goes by the points on and around the smooth region that it is in. A table is worth more than the floor.
    """
    world, up, regions = survey.world, pose.rotation @ survey.up, smooth_regions(frame)
    size = size_of(regions)
    points = world.well_placed @ pose.rotation.T + pose.position
    to_grid = scaling(world.lens.size, size)
    places = np.rint(world.pixels(points) @ to_grid[:2, :2] + to_grid[:2, 2]).astype(int)
    in_view = ((places >= 0) & (places < size)).all(axis=1)
    points, places, grids = points[in_view], places[in_view], []
    for height in (heights := level_heights(points, up)):
        misses = np.abs(points @ up - height) / (THICKNESS * np.linalg.norm(points, axis=1))
        on, off = (_density(places[each], size) for each in (misses < 1, misses > 2))
        on_region, off_region = (_touching(regions, places[each]) for each in (misses < 1, misses > 2))
        bare = ((on_region + 1) / (on_region + off_region / 2 + 2))[regions]
        grids.append((max(heights) / height) ** _BY_HEIGHT * (on + _DOUBT * bare) / (on + off + _DOUBT))
    return np.max(grids, axis=0) if grids else None


def _touching(regions: Array, places: Array) -> Array:
    """For each region, how many of the places are on it or next to it. The edges between them have none."""
    around = (places[:, None] + np.mgrid[-2:3:2, -2:3:2].reshape(2, -1).T).clip(0, np.subtract(size_of(regions), 1))
    touched = np.zeros((len(places), regions.max() + 1), bool)
    touched[np.arange(len(places))[:, None], regions[around[..., 1], around[..., 0]]] = True
    return np.asarray(touched.sum(axis=0) * (np.arange(touched.shape[1]) > 0))


def _density(places: Array, size: Size) -> Array:
    marks = np.zeros(size[::-1], np.float32)
    marks[places[:, 1], places[:, 0]] = 1
    density = np.zeros_like(marks)
    for reach, weight in _REACHES:
        deviation = reach * min(size)
        density += weight * 2 * np.pi * deviation**2 * cv2.GaussianBlur(marks, (0, 0), deviation)
    return density
