"""Decides at a glance whether a frame is worth following.

A camera's settings change seldom, and a view that has not moved needs no registration: its cells are already in place,
and their median change is that of the gains.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.response import USUAL_SHOULDER
from arcolor.kernels.response import to_light, unshouldered

# All are in sRGB, between a frame and the last that was followed.
_DRIFT = 0.003  # The median change of a channel, at which the settings may have moved. It is under a level.
_BY_MOTION = 0.1  # Of the spread of the changes: what a view that moves adds to their median by chance.
_JUMP = 0.03  # A median change from which more than the gains may have changed.
_AT_REST = 0.012  # What three cells in four stay within of the median, while the view rests.
# While three cells in four stay within this of the median, the view has not gone so far that the keyframe could be
# lost.
_FAR = 0.08
_SAME_CONTENT = 0.001  # A frame whose mean has changed less has gained or lost nothing, however it has shaken.
_MOST_SKIPPED_AT_REST, _MOST_SKIPPED = 7, 3  # Frames. A change of contrast or saturation has a median of nothing.


class Urgency(Enum):
    SKIP = auto()
    SOON = auto()
    AT_ONCE = auto()


class Pacer:
    def __init__(self) -> None:
        self._followed: Array | None = None
        self._last: Array | None = None
        self._followed_mean: Array = np.zeros(3)
        self._frames = 0.0

    def judge(
        self, thumbnail: Array, most_skipped: int, frames_to_spare: int, frames: float = 1, *, is_changing: bool
    ) -> Urgency:
        """Call for every frame. Settings that were changing a moment ago most likely still are.

        `frames_to_spare` is how many the view's speed allows to go by.
        """
        self._frames += frames
        last, cells = self._last, _cells(thumbnail)
        self._last = cells
        if self._followed is None or last is None:
            return Urgency.AT_ONCE
        drift, spread = _change(self._followed, cells)
        if drift > _JUMP:
            return Urgency.AT_ONCE if _is_a_jump(last, cells) else Urgency.SOON
        if spread < _AT_REST:
            allowed = _MOST_SKIPPED_AT_REST
        elif np.abs(_mean(thumbnail) - self._followed_mean).max() < _SAME_CONTENT:
            allowed = _MOST_SKIPPED
        elif spread < _FAR and drift < _DRIFT + _BY_MOTION * spread and not is_changing:
            allowed = min(_MOST_SKIPPED, frames_to_spare)
        else:
            allowed = 0
        return Urgency.SKIP if self._frames <= min(allowed, most_skipped) else Urgency.SOON

    def take(self, thumbnail: Array) -> float:
        """Note that this frame is being followed. Returns how many have passed since the last."""
        frames, self._frames, self._followed = self._frames, 0, _cells(thumbnail)
        self._followed_mean = _mean(thumbnail)
        return frames or 1.0


def gains_between(earlier: Array, now: Array) -> Array | None:
    """Of two thumbnails, if the view has rested and the gains have drifted."""
    before, after = _cells(earlier), _cells(now)
    drift, spread = _change(before, after)
    if spread > _AT_REST or not _DRIFT < drift < _JUMP:
        return None
    light = unshouldered(to_light(np.array([before, after])), USUAL_SHOULDER) + 1e-3
    return _median(light[1] / light[0])


class _Change(NamedTuple):
    drift: float
    spread: float


def _change(before: Array, after: Array) -> _Change:
    changes = after - before
    medians, third_quartile = _median(changes), 3 * changes.shape[1] // 4
    spread = np.partition(np.abs(changes - medians[:, None]).max(axis=0), third_quartile)[third_quartile]
    return _Change(float(np.abs(medians).max()), float(spread))


def _median(rows: Array) -> Array:
    """Several times faster than NumPy's own."""
    return np.asarray(np.partition(rows, rows.shape[1] // 2)[:, rows.shape[1] // 2])


def _mean(thumbnail: Array) -> Array:
    pixels = thumbnail.reshape(-1, 4)
    return np.asarray((np.ones(len(pixels), np.float32) @ pixels)[:3] / len(pixels))


def _cells(thumbnail: Array) -> Array:
    return np.ascontiguousarray(thumbnail[1::3, 1::3, :3].reshape(-1, 3).T)


def _is_a_jump(before: Array, after: Array) -> bool:
    """Whether the colours have leapt while the scene has stayed much where it was."""
    first, second = before[1] - before[1].mean(), after[1] - after[1].mean()
    return _change(before, after).drift > _JUMP and bool(
        first @ second > 0.8 * np.sqrt((first @ first) * (second @ second))
    )
