"""Decides which frame of an input lands on each frame of the clip that leads."""

from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.errors import ArgumentError
from arcolor.media.clip import Clip, Timing

ABSENT = -1
_ROUNDING = 0.002  # Seconds. Matroska keeps times to the millisecond.
_JITTER = 0.25  # Of a frame. A time this near to a tick of the nominal rate is that tick.


class Pairing(NamedTuple):
    frames: Array
    """For each of the lead's frames, one of the input's, or ABSENT."""
    message: str | None = None
    """How they were paired, unless that is one to one."""


def pair(clip: Clip, lead: Clip, count: int, start: int | None = None) -> Pairing:
    """For the lead's first `count` frames. `start` is the one on which the input's first frame falls."""
    if start is not None and (clip is lead or (start >= lead.count and not lead.is_still)):
        reason = "sets the length itself" if clip is lead else f"has only frames 0 to {lead.count - 1}"
        raise ArgumentError(f"--start {start} cannot apply: {lead.path} {reason}.")
    order = np.arange(count)
    if clip.is_still:
        return Pairing(np.where(order < (start or 0), ABSENT, 0))
    if start is None and _shares_numbers(clip, lead):
        assert lead.numbers
        return _placed(clip, lead, np.array(lead.numbers[:count]) - clip.first_number, "by their numbers")

    frames = in_order = np.maximum(order - (start or 0), ABSENT)
    if lead.timing and not _has_one_for_each(clip, lead, start or 0):
        frames = _by_time(clip, lead.timing, start or 0)[:count]
    means = "in order" if np.array_equal(frames, in_order) else "by time"
    if start is not None:
        return _placed(clip, lead, frames, means)
    return Pairing(np.minimum(frames, clip.count - 1), _describe(clip, lead, frames, means))


def _shares_numbers(clip: Clip, lead: Clip) -> bool:
    """It is a part of the lead that starts later, or it has the frames that the lead lacks."""
    if not (clip.numbers and lead.numbers) or clip.count == lead.count:
        return False
    is_inside = lead.numbers[0] <= clip.numbers[0] and clip.numbers[-1] <= lead.numbers[-1]
    has_gaps = lead.numbers[-1] - lead.numbers[0] >= lead.count
    return is_inside and (clip.numbers[0] > lead.numbers[0] or has_gaps)


def _has_one_for_each(clip: Clip, lead: Clip, start: int) -> bool:
    if clip is lead:
        return True
    if clip.numbers and clip.timing:  # A rate that the user has given to a sequence stands, whatever the counts.
        return False
    if not clip.timing and lead.timing and clip.count < lead.count - start:
        return not _keeps_to_a_rate(lead.timing)
    return clip.count == lead.count - start


def _keeps_to_a_rate(timing: Timing) -> bool:
    """As a camera does, though it drops frames. A recording of a screen has no ticks to render at."""
    steps = np.diff(timing.seconds()) / _nominal_period(timing)
    return bool(np.mean(np.abs(steps - np.rint(steps).clip(1)) < _JITTER) > 0.8)


def _by_time(clip: Clip, lead: Timing, start: int) -> Array:
    """The nearest frames, which are `count` past the end. A sequence has one for each tick of the lead's rate."""
    period = _nominal_period(lead)
    moments = lead.seconds()[:-1] - lead.seconds()[start]
    ticks = np.rint(moments / period) * period
    moments = np.where(np.abs(moments - ticks) < _JITTER * period, ticks, moments)
    changes = clip.timing.seconds() if clip.timing else np.arange(clip.count + 1) * period
    # A frame that is shown for long stays until it is due to change, and the last lasts to its end.
    intervals = np.diff(changes, prepend=-period)
    early = np.where(intervals < 2.5 * period, intervals, period) / 2
    early[[0, -1]] = min(early[-1], period / 2)
    frames: Array = np.searchsorted(changes - early + np.minimum(_ROUNDING, early / 2), moments, "right") - 1
    frames[:start] = ABSENT
    return frames


def _nominal_period(timing: Timing) -> float:
    """For a clip whose times jitter, FFmpeg may guess a rate that is several times the true one."""
    intervals = np.diff(timing.seconds())
    usual = float(intervals[intervals < 1.5 * np.median(intervals)].mean())
    return float(1 / timing.rate) if abs(usual * timing.rate - 1) < 0.1 else usual


def _placed(clip: Clip, lead: Clip, frames: Array, means: str) -> Pairing:
    is_inside = (frames >= 0) & (frames < clip.count)
    message = None
    if len(shown := np.flatnonzero(is_inside)):
        message = f"note: {clip.path} falls on frames {shown[0]} to {shown[-1]} of {lead.path}, {means}."
    return Pairing(np.where(is_inside, frames, ABSENT), message)


def _describe(clip: Clip, lead: Clip, frames: Array, means: str) -> str | None:
    if held := np.count_nonzero(frames >= clip.count):
        advice = ""
        if clip.first_number > 1 and clip.first_number != lead.first_number:
            advice = f" It is numbered from {clip.first_number}: if it belongs later, give its place with --start."
        return f"warning: {clip.path} ends {held} frame(s) before {lead.path}, so its last is held.{advice}"
    if means == "by time":
        return f"note: the {clip.count} frames of {clip.path} are paired by time with the {lead.count} of {lead.path}."
    return None
