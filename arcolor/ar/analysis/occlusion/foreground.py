"""Separates what has come into the scene from shadows, changes of the light, and the places that things have left.

Pixels that no change of the light could explain are seeds. They grow by a watershed (Meyer 1992) up to the sharpest
change in the frame's ratio to the empty scene: that is a hand's own edge, and never a shadow's penumbra. Each region is
then judged by its outline, which a real thing has in the frame, a thing that has left has in the empty scene, and a
pool of light has in neither.
"""

from typing import NamedTuple

import cv2
import numpy as np

from arcolor.ar.analysis.occlusion.empty_scene import BLACK_OFFSET
from arcolor.arrays import Array

# Differences are in levels of 255, and lengths in pixels of the small frame.
_NOISE, _RELATIVE_NOISE = 6.0, 0.035  # What the camera and its codec change by themselves: this, and this of the level.
_TINT = 0.16  # Of the change in brightness: how far a shadow or a lamp may also change the colour.
# A shadow or a lamp multiplies the levels by no more than these. A wider range would miss hands, and a narrower one
# would take shadows for things.
_DARKEST_SHADOW, _BRIGHTEST_LAMP = 0.52, 2.0
_TOE = 20  # A camera crushes its blacks by up to this, so a shadow on a dark desk can seem to take all of the light.
# Where both pictures are darker than this level, a shadow, a thing and noise all look alike.
_DARK = 48
# There, a pixel is foreground only if its red has risen by this many levels, as it does on skin.
_WARMER = 16
_SHARP = 0.2  # A step in the logarithm of the ratio, within three pixels, that no penumbra indoors makes.
# An edge is new or gone if it differs by this many levels between the pictures. Lower, and noise would outline things.
_OUTLINE = 8
_INNER_EDGE = 28  # An edge that may part a thing from the place that it has left.
# These are the areas of a fingertip and of a knuckle, in pixels. Smaller specks are dropped, and smaller holes are
# filled.
_LEAST_AREA, _LARGEST_HOLE = 90, 180
# The work is done in a box around the changes, which is wider by this many pixels, so that no filter meets its edge.
_MARGIN = 8
# While the camera moves, the empty scene may be this many pixels out of place. More would hide a thin finger.
_PARALLAX = 3
_BACKGROUND, _FOREGROUND = 1, 2
_3X3, _5X5 = np.ones((3, 3), np.uint8), np.ones((5, 5), np.uint8)


class Changes(NamedTuple):
    foreground: Array
    vacated: Array
    """Where the empty scene holds a thing that has since left, as it does when a person is in the first frame."""


def find_changes(frame: Array, expected: Array, known: Array, last: Array, *, camera_rests: bool) -> Changes:
    """`frame` is RGB bytes, and `expected` the empty scene as float levels, where that is `known`.

    `last` is the foreground of the frame before.
    """
    expected_bytes = cv2.convertScaleAbs(expected)
    grey, expected_grey = _grey(frame), _grey(expected_bytes)
    noise = _NOISE + _RELATIVE_NOISE * expected_grey.astype(np.float32)
    differs = (_largest(cv2.absdiff(frame, expected_bytes)) > noise) & known
    differs &= (cv2.max(grey, expected_grey) > _DARK) | _is_warmer(frame, expected_bytes)
    may_seed = differs
    if not camera_rests:
        foreign = _foreign_chroma(frame, expected_bytes)
        differs &= foreign > noise / 4
        may_seed = foreign > noise / 2
    solid = cv2.morphologyEx(differs.view(np.uint8), cv2.MORPH_OPEN, _3X3) > 0

    foreground, vacated = np.zeros_like(known), np.zeros_like(known)
    if box := _box_around(solid):  # Most of a frame is as it was, and needs no more work.
        part = _Part(*(each[box] for each in (frame, expected, noise, differs, solid & may_seed, last)))
        foreground[box], vacated[box] = _segmented(part, camera_rests)
    return Changes(foreground, vacated)


class _Part(NamedTuple):
    frame: Array
    expected: Array
    noise: Array
    differs: Array
    may_seed: Array
    last: Array


def _box_around(mask: Array) -> tuple[slice, slice] | None:
    """All of its regions that are large enough to count."""
    outlines = cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    large = [each for each in outlines if cv2.contourArea(each) > _LEAST_AREA / 2]
    if not large:
        return None
    left, top, width, height = cv2.boundingRect(np.concatenate(large))
    return np.s_[max(top - _MARGIN, 0) : top + height + _MARGIN, max(left - _MARGIN, 0) : left + width + _MARGIN]


def _segmented(part: _Part, camera_rests: bool) -> Changes:
    seen, expected = part.frame.astype(np.float32), part.expected
    ratio = cv2.log(cv2.divide(seen + BLACK_OFFSET, expected + BLACK_OFFSET))
    edges, old_edges = _edges(part.frame), _edges(cv2.convertScaleAbs(expected))
    is_new_edge, is_old_edge = edges > 1.3 * old_edges + _OUTLINE, old_edges > 1.3 * edges + _OUTLINE
    seeds, keeps_texture = _is_no_lighting(seen, expected, part.noise), _keeps_texture(_grey(seen), _grey(expected))
    if camera_rests:
        is_a_hard_shadow = _near(keeps_texture & part.may_seed, 6)
        seeds |= _is_inside_a_step(ratio) & is_new_edge & _near(~part.differs, 2) & ~is_a_hard_shadow
    grown = _grown(ratio, seeds & part.may_seed & ~keeps_texture, ~part.differs | keeps_texture)
    real, vacated = _by_outlines(grown, part.last, edges, is_new_edge, is_old_edge)
    foreground = _without_holes(real, edges)
    return Changes(foreground, vacated & ~foreground)


def _is_warmer(frame: Array, expected: Array) -> Array:
    """Skin is told from a dark desk by its red, even in shade."""
    return np.asarray(cv2.subtract(frame[..., 0], expected[..., 0]) > _WARMER)


def _foreign_chroma(frame: Array, expected: Array) -> Array:
    """By how many levels each pixel's chroma is outside the range that the empty scene has around it.

    To a moving camera, what is off the plane is out of place, and every edge is a little off. That shifts colours, but
    brings no new ones.
    """
    window, beyond = np.ones((2 * _PARALLAX + 1,) * 2, np.uint8), []
    for now, around in zip(_chroma(frame), _chroma(expected), strict=True):
        beyond += [now - cv2.dilate(around, window), cv2.erode(around, window) - now]
    return np.asarray(np.max(beyond, axis=0))


def _chroma(picture: Array) -> tuple[Array, Array]:
    red, green, blue = (each.astype(np.int16) for each in cv2.split(picture))
    return red - green, blue - (red + green) // 2


def _is_no_lighting(seen: Array, expected: Array, noise: Array) -> Array:
    """Light scales all three channels much alike, and only so far (Horprasert, Harwood and Davis 1999)."""
    level, expected_level = _grey(seen), _grey(expected)
    factor = (level + 1) / (expected_level + 1)
    relit = cv2.multiply(expected, cv2.cvtColor(factor, cv2.COLOR_GRAY2RGB))
    tint, change = _largest(cv2.convertScaleAbs(seen - relit)), cv2.absdiff(level, expected_level)
    is_extreme = (level < _DARKEST_SHADOW * expected_level - _TOE) | (level > _BRIGHTEST_LAMP * expected_level + _TOE)
    return np.asarray((tint > 0.9 * noise + _TINT * change) | is_extreme)


def _is_inside_a_step(ratio: Array) -> Array:
    """This finds a grey sleeve on a white desk, which has a shadow's colour but not its penumbra."""
    change = np.abs(_grey(ratio))
    step = change - cv2.erode(change, _3X3)
    return np.asarray((step > _SHARP) & (step > 0.6 * cv2.morphologyEx(change, cv2.MORPH_GRADIENT, _5X5)))


def _keeps_texture(grey: Array, expected_grey: Array) -> Array:
    """Where the empty scene has detail that still shows, only the light has changed, however hard the shadow."""
    now, before = (each - cv2.blur(each, (3, 3)) for each in (grey, expected_grey))
    shared, now_energy, energy = (cv2.blur(each, (7, 7)) for each in (now * before, now * now, before * before))
    keeps = (energy > 2) & (shared > 0.85 * np.sqrt(np.abs(now_energy * energy)))
    return cv2.erode(keeps.view(np.uint8), _5X5) > 0  # The window reaches over a hand's edge.


def _grown(ratio: Array, seeds: Array, background: Array) -> Array:
    labels: Array = np.where(seeds, _FOREGROUND, np.where(background, _BACKGROUND, 0)).astype(np.int32)
    relief = cv2.convertScaleAbs(np.clip(ratio, -1.5, 1.5), alpha=80, beta=128)
    # The watershed takes the outermost pixels for a boundary, and arms come in through them.
    labels, relief = (cv2.copyMakeBorder(each, 1, 1, 1, 1, cv2.BORDER_REPLICATE) for each in (labels, relief))
    labels = cv2.watershed(relief, labels)[1:-1, 1:-1]
    grown: Array = (labels == _FOREGROUND).view(np.uint8)
    return np.where(labels < 0, cv2.dilate(grown, _3X3), grown)


def _by_outlines(regions: Array, last: Array, edges: Array, is_new_edge: Array, is_old_edge: Array) -> Changes:
    """An arm that has shifted adjoins the place that it has left, so pieces are judged first, and then wholes."""

    def outline_shares(count: int, labels: Array, regions: Array) -> tuple[Array, Array, Array]:
        outline = regions > cv2.erode(regions, _3X3)
        owners = labels[outline]
        length = np.bincount(owners, minlength=count)
        new, old = (
            np.bincount(owners, each[outline], count) / np.maximum(length, 1) for each in (is_new_edge, is_old_edge)
        )
        return length, new, old

    count, pieces = cv2.connectedComponents(regions * (edges < _INNER_EDGE), connectivity=4, ltype=cv2.CV_16U)
    pieces = np.where(pieces > 0, pieces, cv2.dilate(pieces, _5X5))
    length, new, old = outline_shares(count, pieces, regions)
    has_left = (length > 15) & (old > 0.3) & (old > 2 * new)
    has_left[0] = False
    vacated = has_left.take(np.asarray(pieces, np.intp)) & (regions > 0)
    regions = cv2.morphologyEx(regions * ~vacated, cv2.MORPH_OPEN, _3X3)

    count, wholes, statistics, _ = cv2.connectedComponentsWithStats(regions)
    _, new, old = outline_shares(count, wholes, regions)
    carries_on = np.bincount(wholes[last], minlength=count) > statistics[:, cv2.CC_STAT_AREA] / 2
    has_outline = np.where(carries_on, (new > 0.15) & (new > old), (new > 0.25) & (new > 1.5 * old))
    is_real = has_outline & (statistics[:, cv2.CC_STAT_AREA] > _LEAST_AREA)
    is_real[0] = False
    return Changes(is_real.take(np.asarray(wholes, np.intp)), vacated)


def _without_holes(foreground: Array, edges: Array) -> Array:
    """A gap between fingers has an outline in the frame. Any other hole is a part that matches what is behind it."""
    filled = foreground.astype(np.uint8)
    outlines, nesting = cv2.findContours(filled, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for index, outline in enumerate(outlines):
        if nesting[0, index, 3] < 0:
            continue
        columns, rows = np.asarray(outline[:, 0], np.intp).T
        has_outline = np.mean(edges[rows, columns] > _INNER_EDGE) > 0.5
        if not has_outline or cv2.contourArea(outline) < _LARGEST_HOLE:
            cv2.drawContours(filled, outlines, index, 1, cv2.FILLED)
    return filled > 0


def _near(mask: Array, pixels: int) -> Array:
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * pixels + 1,) * 2, np.uint8)) > 0


def _grey(picture: Array) -> Array:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)


def _edges(picture: Array) -> Array:
    return _largest(cv2.morphologyEx(picture, cv2.MORPH_GRADIENT, _3X3)).astype(np.float32)


def _largest(channels: Array) -> Array:
    red, green, blue = cv2.split(channels)
    return cv2.max(cv2.max(red, green), blue)
