"""Decides at a glance whether a frame is worth following.

A camera's settings change seldom, and a view that has not moved needs no registration: its cells are already in place,
and their median change is that of the gains.
"""

from enum import Enum, auto

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.response import USUAL_SHOULDER
from arcolor.kernels.medians import compare_thumbnails, medians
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
        self._frames = 0.0

    def judge(
        self, thumbnail: Array, most_skipped: int, frames_to_spare: int, frames: float = 1, *, is_changing: bool
    ) -> Urgency:
        """Call for every frame. Settings that were changing a moment ago most likely still are.

        `frames_to_spare` is how many the view's speed allows to go by.
        """
        self._frames += frames
        last, self._last = self._last, thumbnail
        if self._followed is None or last is None:
            return Urgency.AT_ONCE
        drift, spread, change_of_mean = compare_thumbnails(self._followed, thumbnail)
        if drift > _JUMP:
            return Urgency.AT_ONCE if _is_a_jump(last, thumbnail) else Urgency.SOON
        if spread < _AT_REST:
            allowed = _MOST_SKIPPED_AT_REST
        elif change_of_mean < _SAME_CONTENT:
            allowed = _MOST_SKIPPED
        elif spread < _FAR and drift < _DRIFT + _BY_MOTION * spread and not is_changing:
            allowed = min(_MOST_SKIPPED, frames_to_spare)
        else:
            allowed = 0
        return Urgency.SKIP if self._frames <= min(allowed, most_skipped) else Urgency.SOON

    def take(self, thumbnail: Array) -> float:
        """Note that this frame is being followed. Returns how many have passed since the last."""
        frames, self._frames, self._followed = self._frames, 0, thumbnail
        return frames or 1.0


def gains_between(earlier: Array, now: Array) -> Array | None:
    """Of two thumbnails, if the view has rested and the gains have drifted."""
    drift, spread, _ = compare_thumbnails(earlier, now)
    if spread > _AT_REST or not _DRIFT < drift < _JUMP:
        return None
    light = unshouldered(to_light(np.array([_cells(earlier), _cells(now)])), USUAL_SHOULDER) + 1e-3
    return medians(light[1] / light[0])


def _cells(thumbnail: Array) -> Array:
    return np.ascontiguousarray(thumbnail[1::3, 1::3, :3].reshape(-1, 3).T)


def _is_a_jump(before: Array, after: Array) -> bool:
    """Whether the colours have leapt while the scene has stayed much where it was."""
    first, second = (green - green.mean() for green in (_cells(before)[1], _cells(after)[1]))
    is_in_place = first @ second > 0.8 * np.sqrt((first @ first) * (second @ second))
    return bool(is_in_place and compare_thumbnails(before, after)[0] > _JUMP)
