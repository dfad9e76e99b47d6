"""A sheet of a few frames, from which the user can read off what to type."""

from collections.abc import Sequence

import cv2
import numpy as np

from arcolor import ar
from arcolor.arrays import Array
from arcolor.media.stills.contact_sheet import contact_sheet

_FRAMES, _WIDTH = 6, 640
_GRID = np.arange(-3, 3.5)  # Lines on the object's surface, in the spot's unit.
_ON_THE_SURFACE = 0.08  # In that unit.
_SURFACE, _OTHER, _RULER = (60, 255, 90), (255, 150, 40), (255, 255, 255)


def chosen_for_preview(estimates: Sequence[ar.Estimate]) -> list[int]:
    return sorted({round(each) for each in np.linspace(0, len(estimates) - 1, _FRAMES).tolist()})


def preview_sheet(pictures: Sequence[Array], numbers: Sequence[int], estimates: Sequence[ar.Estimate]) -> Array:
    tiles = {}
    for picture, number in zip(pictures, numbers, strict=True):
        estimate, scale = estimates[number], _WIDTH / max(picture.shape[:2])
        tile = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        _draw_surface(tile, estimate, scale)
        _draw_rulers(tile, scale)
        tiles[f"frame {number}: {_foot(estimate)}"] = tile
    return contact_sheet(tiles)


def _foot(estimate: ar.Estimate) -> str:
    if not estimate.spot:
        return "not solved"
    if not estimate.lens.shows(estimate.spot.pose):
        return "the spot is out of view"
    return "the spot is at {:.0f},{:.0f}".format(*estimate.lens.project(estimate.spot.pose, np.zeros(3)))


def _draw_surface(tile: Array, estimate: ar.Estimate, scale: float) -> None:
    """A grid on the object's surface, and the map's points: green where they lie on it."""
    along = np.linspace(_GRID[0], _GRID[-1], 90)
    lines = [np.stack(np.broadcast_arrays(*pair, 0.0), axis=1) for at in _GRID for pair in ((at, along), (along, at))]
    grid, points = np.concatenate(lines), np.zeros((0, 3)) if estimate.points is None else estimate.points
    is_on = np.abs(points[:, 2]) < _ON_THE_SURFACE
    for places, colour, radius in ((grid, _SURFACE, 0), (points[~is_on], _OTHER, 1), (points[is_on], _SURFACE, 2)):
        for pixel in _pixels(estimate, places) * scale:
            cv2.circle(tile, (round(pixel[0]), round(pixel[1])), radius, colour, cv2.FILLED)


def _pixels(estimate: ar.Estimate, points: Array) -> Array:
    """Of those that are in view."""
    if not estimate.spot:
        return np.zeros((0, 2))
    pose, corner = estimate.spot.pose, np.abs(estimate.lens.rays(np.zeros(2))[:2])
    seen = points @ pose.rotation.T + pose.position
    shown = points[(np.abs(seen[:, :2]) < corner * seen[:, 2:]).all(axis=1)]
    return estimate.lens.project(pose, shown.astype(float)) if len(shown) else np.zeros((0, 2))


def _draw_rulers(tile: Array, scale: float) -> None:
    """In the footage's own pixels, along the top and the left."""
    step = next(each for each in (10, 20, 50, 100, 200, 500, 1000, 2000, 5000) if each * scale >= 50)
    tile[:20] //= 3
    tile[20:, :40] //= 3
    for axis in (0, 1):
        for value in range(step, round(tile.shape[1 - axis] / scale), step):
            at = round(value * scale)
            cv2.line(tile, *(((at, 14), (at, 28)), ((34, at), (48, at)))[axis], _RULER)
            corner = ((at - 12, 12), (1, at + 4))[axis]
            cv2.putText(tile, str(value), corner, cv2.FONT_HERSHEY_SIMPLEX, 0.4, _RULER, 1, cv2.LINE_AA)
