"""Finds the part of a clip's changes of tone and white that is faster than a given number of frames.

Each frame is matched to the one before it. The matches are chained only over the frames around the one that is being
mended. So a sunset of any depth stays in range, and a part of a clip needs only the frames around it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

import arcolor
from arcolor.arrays import Array
from arcolor.jobs.arguments import Reporter
from arcolor.jobs.following import Read
from arcolor.match import curves_of, match_of_curves
from arcolor.media.clip import Clip

_GREYS = np.linspace(0, 1, 33)
# A frame that changes by more stops than the first in any channel may have lost tones, so the next frame is matched to
# the one before it. Beyond the second it is a flash or a misfire, and is also left out of the trend.
_LOSSY, _LEAP = 0.5, 1.5
_LONGEST_FLASH = 3  # Frames. A change that lasts longer is the scene's own.
# A smaller flash stands out from the running median by this much in sRGB, plus so many usual steps between frames.
_LEAST_FLASH, _USUAL_STEPS = 0.005, 4


class _Step(NamedTuple):
    match: arcolor.Match | None
    """From the last frame that was not odd. None for the first frame, and across a cut."""
    is_odd: bool = False
    """Whether no other frame is matched to it."""


def find_flicker(
    compositor: arcolor.Compositor, read: Read, clip: Clip, frames: range, period: int, reporter: Reporter
) -> dict[int, arcolor.Match]:
    """For each of `frames`, what the camera did to it beyond the slow changes. `compositor` has no smoothing."""
    around = range(max(frames.start - period, 0), min(frames.stop + period, clip.count))
    with reporter.progress(len(around)) as advance, read(around) as stream:
        steps = []
        for step in _steps(compositor, ((each["camera"], each.get("occlusion")) for each in stream)):
            steps.append(step)
            advance()

    curves, flicker = [_rising(curves_of(each.match, _GREYS)) if each.match else None for each in steps], {}
    for index, step in enumerate(steps):
        # A shot's first frame has no step into it, so its match has the shape of the step out of it.
        like = step.match or next((each.match for each in steps[index + 1 :] if not each.is_odd), None)
        if around[index] in frames and like and (step.match or not step.is_odd):
            offsets, levels = zip(*_in_neighbours(index, steps, curves, period), strict=True)
            slow = _rising(slow_part(np.array(offsets), np.array(levels), period))
            flicker[around[index]] = match_of_curves(like, slow, np.tile(_GREYS, (3, 1)))
    return flicker


def slow_part(offsets: Array, levels: Array, period: int) -> Array:
    """At offset 0, of a line fitted with tricube weights (Cleveland 1979). A mean would bend a fade's ends."""
    if len(offsets) < 3:
        return np.asarray(levels[np.abs(offsets).argmin()])
    weights = (1 - np.abs(offsets / (period + 1)) ** 3) ** 3 * np.where(_is_flash(offsets, levels), 1e-9, 1)
    line = np.polynomial.polynomial.polyfit(offsets, levels.reshape(len(offsets), -1), 1, w=np.sqrt(weights))
    return np.asarray(line[0].reshape(levels.shape[1:]))


def _is_flash(offsets: Array, levels: Array) -> Array:
    """Finds the frames that stand out briefly, by Hampel's filter. A running median keeps steps and ramps."""
    order = offsets.argsort()
    ordered = levels[order].reshape(len(order), 3, -1).mean(axis=2)
    medians = median_filter(ordered, (2 * _LONGEST_FLASH + 1, 1), mode="mirror")
    usual_step = np.median(np.abs(np.diff(ordered, axis=0)).max(axis=1))
    return np.asarray(
        (np.abs(ordered - medians).max(axis=1) > _LEAST_FLASH + _USUAL_STEPS * usual_step)[order.argsort()]
    )


def _steps(compositor: arcolor.Compositor, frames: Iterator[tuple[Array, Array | None]]) -> Iterator[_Step]:
    held: list[tuple[Array, Array | None, arcolor.Match | None]] = []

    def matched(camera: Array, occlusion: Array | None) -> arcolor.Match | None:
        match = None if compositor.reference is None else compositor.measure(camera, occlusion=occlusion)
        return match if match and match.basis == "reference" else None

    def in_turn() -> Iterator[_Step]:
        """The frames that were held are no flash, but the start of something that lasts."""
        for camera, occlusion, _ in held:
            yield _Step(matched(camera, occlusion))
            compositor.reference = camera
        held.clear()

    for camera, occlusion in frames:
        match = matched(camera, occlusion)
        if compositor.reference is None or (match and _stops(match) < _LOSSY):
            yield from (_Step(each, is_odd=True) for *_, each in held)
            held.clear()
            yield _Step(match)
            compositor.reference = camera
        else:
            held.append((camera, occlusion, match))
            if len(held) > _LONGEST_FLASH:
                yield from in_turn()
    yield from in_turn()


def _stops(match: arcolor.Match) -> float:
    return float(np.abs(match.exposure + np.log2(match.gains)).max())


def _in_neighbours(
    index: int, steps: list[_Step], curves: list[Array | None], period: int
) -> Iterator[tuple[int, Array]]:
    """Yields the offset of each frame that has a say in the trend, and the levels there of this frame's greys."""
    for offset, levels in _along_chain(index, steps, curves, period):
        yield offset, levels
        for later in range(index + offset + 1, min(index + period + 1, len(steps))):
            (match, is_odd), curve = steps[later], curves[later]
            if not is_odd:
                break
            if match and curve is not None and _stops(match) < _LEAP:
                yield later - index, _through(levels, np.tile(_GREYS, (3, 1)), curve)


def _along_chain(
    index: int, steps: list[_Step], curves: list[Array | None], period: int
) -> Iterator[tuple[int, Array]]:
    """The offset of each frame of the shot that is near and not odd, and the levels there of this frame's greys."""
    greys, earlier = np.tile(_GREYS, (3, 1)), index
    levels = greys
    if not steps[index].is_odd:
        yield 0, greys
    while (curve := curves[earlier]) is not None:
        earlier = next(each for each in range(earlier - 1, -1, -1) if not steps[each].is_odd)
        if index - earlier > period:
            break
        yield earlier - index, (levels := _through(levels, curve, greys))
    own = curves[index]
    levels = _through(greys, own, greys) if steps[index].is_odd and own is not None else greys
    for later in range(index + 1, min(index + period + 1, len(steps))):
        if not steps[later].is_odd:
            if (curve := curves[later]) is None:
                return
            yield later - index, (levels := _through(levels, greys, curve))


def _through(levels: Array, before: Array, after: Array) -> Array:
    return np.array([np.interp(*each) for each in zip(levels, before, after, strict=True)])


def _rising(curves: Array) -> Array:
    return np.asarray(np.maximum.accumulate(curves, axis=1) + 1e-6 * _GREYS)
