"""Looks for something white on the ground near the object, such as paper or the desk itself.

A matte white surface shows the light that falls there, and nothing on the ground reflects more of any colour. So it is
the brightest large surface that could be white under some usual light. One that is blown out counts
too, since white is then at least as bright.
"""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.frames import reduced
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

# The frame is searched at this many pixels along its shorter side, and the lengths below are in those pixels.
_SHORTER_SIDE = 180
_PRINT, _GLINT = 7, 9  # Dark marks that are narrower are print on the surface, and bright ones are no surface.
_REACH = 7.0  # Object radii. What is further may be a wall or a screen.
# The search also stops at this share of the frame's height above the foot, since the ground's tilt may be a guess.
_HIGHEST = 0.45
_DIMMEST = 140  # Levels. A surface that is darker is grey.
# The ranges over which trust is gained or lost: the ratio to the ground's level, the level, and the warmth.
_STANDING_OUT, _BRIGHT, _BEIGE = (1.1, 1.4), (_DIMMEST, 185), (0.08, 0.17)
# Logarithms of ratios of levels. Shade under a blue sky goes far to one side, but pale wood soon begins on the other.
_BLUEST, _WARMEST, _WARMEST_ON_WOOD, _MOST_TINT = -0.55, 0.17, 0.45, 0.07
# A step of this much warmth, within three pixels, parts two surfaces. Lower, and a lamp's gradient would part one.
_EDGE = 0.12
# A surface must cover this share of the frame. A smaller one may be a highlight, and a larger share would miss a note.
_LEAST_AREA = 0.004
_SAME_SURFACE = 0.86  # Of the brightest one's level, down to which shading may take it.


class White(NamedTuple):
    pixel: tuple[float, float]
    """One that shows the surface's usual colour near the object."""
    trust: float = 1.0
    """How likely it is to be white, and not merely grey or beige."""


def find_white(frame: Array, lens: Lens, pose: Pose) -> White | None:
    """`pose` is that of the object's foot."""
    scale = min(_SHORTER_SIDE / min(lens.size), 1)
    size = max(round(lens.size[0] * scale), 1), max(round(lens.size[1] * scale), 1)
    small = reduced(frame, size)
    surfaces = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((_PRINT, _PRINT)))
    surfaces = cv2.morphologyEx(surfaces, cv2.MORPH_OPEN, np.ones((_GLINT, _GLINT))).astype(np.float32) + 1
    distances = _distances(lens, pose, size)
    on_ground = distances < _REACH
    candidates = on_ground & _could_be_white(surfaces, on_ground)
    least = max(round(_LEAST_AREA * candidates.size), 1)
    if np.count_nonzero(candidates) < least:
        return None

    levels = surfaces[..., 1:].mean(axis=2)  # Wood and skin are as bright as paper only in red.
    brightest = np.sort(levels[candidates])[-least]
    white = candidates & (levels > _SAME_SURFACE * brightest)
    nearness = 1 / (0.1 + distances[white] ** 2) ** 2
    order = np.argsort(levels[white])
    middle = order[np.searchsorted(np.cumsum(nearness[order]), nearness.sum() / 2)]
    colour = surfaces[white][middle] - 1
    return White(_pixel_showing(colour, frame, white, distances), _trust(colour, np.median(levels[on_ground])))


def _trust(colour: Array, ground_level: float) -> float:
    """Paper stands out from what it lies on. A surface that is the ground itself must be bright and neutral."""
    stands_out = np.interp(colour[1:].mean() / ground_level, _STANDING_OUT, (0, 1))
    is_bright, is_neutral = (
        np.interp(colour[1], _BRIGHT, (0, 1)),
        np.interp(np.log(colour[0] / colour[2]), _BEIGE, (1, 0)),
    )
    return float(1 - (1 - stands_out) * (1 - is_bright * is_neutral))


def _could_be_white(surfaces: Array, on_ground: Array) -> Array:
    red, green, blue = cv2.split(cv2.log(surfaces))
    warmth, tint = red - blue, green - (red + blue) / 2
    # Paper under a warm lamp has the colour of pale wood. It is told by lying on something far warmer still.
    surroundings = np.median(warmth[on_ground]) if on_ground.any() else 0.0
    is_cool_enough = (warmth < _WARMEST) | ((warmth < _WARMEST_ON_WOOD) & (warmth < surroundings / 2.5))
    is_bright = surfaces[..., 1] > _DIMMEST
    could_be = is_bright & is_cool_enough & (warmth > _BLUEST) & (np.abs(tint) < _MOST_TINT)
    return _without_sheen(could_be, warmth) if surroundings > _WARMEST else np.asarray(could_be)


def _without_sheen(regions: Array, warmth: Array) -> Array:
    """Varnish mirrors a window as a pale patch that fades into the wood. Paper ends at an edge."""
    count, labels = cv2.connectedComponents(regions.view(np.uint8))
    outline = regions & (cv2.erode(regions.view(np.uint8), np.ones((3, 3))) == 0)
    is_sharp = cv2.morphologyEx(warmth, cv2.MORPH_GRADIENT, np.ones((3, 3))) > _EDGE
    owners = np.asarray(labels, np.intp)
    sharp, length = (np.bincount(owners[each], minlength=count) for each in (outline & is_sharp, outline))
    return np.asarray(regions & (2 * sharp > length)[owners])


def _distances(lens: Lens, pose: Pose, size: tuple[int, int]) -> Array:
    """Of the ground in each small pixel from the foot, in the object's radii. Infinite where it is not the ground."""
    pixels = (np.dstack(np.meshgrid(*map(np.arange, size))) + 0.5) * np.divide(lens.size, size) - 0.5
    points = np.insert(pixels, 2, 1, axis=2) @ np.linalg.pinv(lens.matrix @ pose.homography).T
    foot = lens.project(pose, np.zeros(3))
    is_ground = (points[..., 2] > 0) & (pixels[..., 1] > foot[1] - _HIGHEST * lens.size[1])
    return np.where(is_ground, np.hypot(points[..., 0], points[..., 1]) / np.maximum(points[..., 2], 1e-9), np.inf)


def _pixel_showing(colour: Array, frame: Array, white: Array, distances: Array) -> tuple[int, int]:
    """Of those in the white surface, one that has that colour, and is well clear of edges that might move over it."""
    rows, columns = np.nonzero(white)
    y = ((rows + 0.5) * frame.shape[0] / white.shape[0]).astype(int)
    x = ((columns + 0.5) * frame.shape[1] / white.shape[1]).astype(int)
    darkest, brightest = (each(frame, np.ones((3, 3)))[y, x].astype(float) for each in (cv2.erode, cv2.dilate))
    errors = np.maximum(np.abs(darkest - colour), np.abs(brightest - colour)).max(axis=1)
    clearance = cv2.distanceTransform(white.view(np.uint8), cv2.DIST_L2, 3)[white].clip(0, 20)
    best = np.argmin(errors + 0.3 * distances[white] - 0.1 * clearance)
    return int(x[best]), int(y[best])
