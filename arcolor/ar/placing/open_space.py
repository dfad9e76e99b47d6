"""Chooses where the object stands: in open space on the large surface low in the frame, away from all that moves."""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.frames import size_of
from arcolor.arrays import Array, Size

_SHORTER_SIDE = 72  # Pixels. At this size, grain and weave are gone, and things on the desk are still there.
_EDGE = 7.0  # CIELab units a pixel, at which one surface ends. Shading is gentler, and a book's edge steeper.
_DESK_WIDTH = 0.55  # Of the frame. A person's chest is narrower, and so is the wall on either side of them.
_DESK_TOP = 0.55  # A desk reaches that width somewhere below this share of the height.
# The object's footprint is taken to be this many times as high on the screen as it is wide.
_FORESHORTENING = 0.6
_RADIUS = 0.2  # Of the footprint with some room around it, as a share of the shorter side.
_FROM_ABOVE = 0.2  # The sine of the angle from which a surface is seen well enough to stand something on.
_KEEP_SHARE = 0.25  # A spot is kept while it is worth this share of the best, so that the object does not hop about.


class Choice(NamedTuple):
    pixel: Array
    on_desk: bool
    """If not, no desk is in view, and the spot is merely out of the way."""


def grid_size(frame: Size) -> Size:
    scale = _SHORTER_SIDE / min(frame)
    return min(round(frame[0] * scale), 8 * _SHORTER_SIDE), min(round(frame[1] * scale), 8 * _SHORTER_SIDE)


def choose_spot(frame: Array, activity: Array, down: Array, level: Array | None, earlier: Array | None) -> Choice:
    """The pixel `earlier` is kept if it will do. The other arguments are as for `worth_of_spots`."""
    worth, on_desk = worth_of_spots(frame, activity, down, level)
    scale = np.divide(size_of(worth), size_of(frame))
    if earlier is not None:
        column, row = np.minimum((earlier * scale).astype(int), np.subtract(size_of(worth), 1))
        if worth[row, column] >= _KEEP_SHARE * worth.max():
            return Choice(earlier, on_desk)
    row, column = np.unravel_index(worth.argmax(), worth.shape)
    return Choice((np.array([column, row]) + 0.5) / scale - 0.5, on_desk)


def worth_of_spots(frame: Array, activity: Array, down: Array, level: Array | None) -> tuple[Array, bool]:
    """A grid, and whether a level surface is in view.

    `activity` is a grid that is above a half where something has moved. The other two are of `grid_size`: the sine by
    which each ray comes down, and if the map knows any level surface, how surely each place is on one.
    """
    size = size_of(down)
    slopes = _colour_slopes(cv2.resize(frame, size, interpolation=cv2.INTER_AREA))
    moving = cv2.resize(activity.astype(np.float32), size, interpolation=cv2.INTER_LINEAR) > 0.5
    y, x = np.ogrid[0 : 1 : size[1] * 1j, 0 : 1 : size[0] * 1j]
    clutter = _under_footprint(np.minimum(slopes / _EDGE, 1))
    worth = np.exp(-6 * clutter - 6 * _under_footprint(_solid(moving))) * _in_frame(size)
    worth *= np.clip(down / _FROM_ABOVE, 0.3, 1) ** 2
    if level is not None:
        return worth * np.exp(-3 * clutter) * _under_footprint(level) ** 4 * np.exp(
            -(((x - 0.5) / 0.4) ** 2) - ((y - 0.62) / 0.35) ** 2
        ), True

    desk = _desk(slopes < _EDGE, moving)
    if desk[: len(desk) // 4].mean() > 0.3:  # It may be a wall, and a shirt of much the same colour under a head.
        worth *= 1 - 0.8 * _under_footprint(np.maximum.accumulate(moving, axis=0))
    if desk.any():
        worth *= (0.05 + _under_footprint(desk) ** 2) * np.exp(-(((x - 0.5) / 0.45) ** 2) - ((y - 0.72) / 0.2) ** 2)
    else:
        worth *= np.exp(-(((np.abs(x - 0.5) - 0.36) / 0.08) ** 2) - ((y - 0.84) / 0.1) ** 2)
    return worth, bool(desk.any())


def smooth_regions(frame: Array) -> Array:
    """A grid of labels, with 0 on the edges between them."""
    slopes = _colour_slopes(cv2.resize(frame, grid_size(size_of(frame)), interpolation=cv2.INTER_AREA))
    return np.asarray(cv2.connectedComponents((slopes < _EDGE).view(np.uint8), connectivity=4)[1])


def _colour_slopes(picture: Array) -> Array:
    """The median takes out thin lines, such as a cable or the gap between two planks."""
    lab = cv2.cvtColor(cv2.medianBlur(picture, 5).astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
    across, down = (cv2.Sobel(lab, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    return np.asarray(np.sqrt((across**2 + down**2).sum(axis=2)))


def _desk(smooth: Array, moving: Array) -> Array:
    """The smooth regions that are wide, low in the frame, and not part of someone who moves."""
    count, regions = cv2.connectedComponents(smooth.view(np.uint8), connectivity=4)
    desk, top = np.zeros_like(smooth), int(_DESK_TOP * len(smooth))
    for label in range(1, count):
        low = regions[top:] == label
        if _longest_run(low) > _DESK_WIDTH * low.shape[1] and not _sways(low, moving[top:]):
            desk |= regions == label
    return desk


def _longest_run(region: Array) -> int:
    """Of pixels side by side in one row."""
    steps = np.diff(np.pad(region, ((0, 0), (1, 1))).view(np.int8).ravel())
    return int((np.flatnonzero(steps < 0) - np.flatnonzero(steps > 0)).max(initial=0))


def _sways(region: Array, moving: Array) -> bool:
    """Whether both of its sides move, as a torso's do. A hand crosses only a part of a desk's outline."""
    rows = np.flatnonzero(region.any(axis=1))
    left, right = region[rows].argmax(axis=1), region.shape[1] - 1 - region[rows, ::-1].argmax(axis=1)
    near_motion = cv2.dilate(moving.view(np.uint8), np.ones((5, 5)))
    return bool(min(near_motion[rows, left].mean(), near_motion[rows, right].mean()) > 0.4)


def _solid(moving: Array) -> Array:
    """Only the outline of a plain thing is seen to move, so each outline is filled in."""
    solid = np.zeros(moving.shape, np.uint8)
    for outline in cv2.findContours(moving.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        cv2.fillConvexPoly(solid, cv2.convexHull(outline), 1)
    return solid


def _under_footprint(values: Array) -> Array:
    """Their mean under an object that stands on each pixel."""
    radius = _RADIUS * _SHORTER_SIDE
    axes = 2 * round(radius) + 1, 2 * round(radius * _FORESHORTENING) + 1
    footprint = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, axes).astype(np.float32)
    return cv2.filter2D(values.astype(np.float32), -1, footprint / footprint.sum(), borderType=cv2.BORDER_REPLICATE)


def _in_frame(size: Size) -> Array:
    """1 where the whole footprint is."""
    across, down = (round(_RADIUS * _SHORTER_SIDE * share) for share in (1.1, 1.3 * _FORESHORTENING))
    inside = np.zeros(size[::-1], np.float32)
    inside[down:-down, across:-across] = 1
    return inside
