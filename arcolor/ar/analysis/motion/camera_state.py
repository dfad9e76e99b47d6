"""Whether the camera is still, shaken or moving, from frame to frame.

    still -> shaken   the whole frame has moved from the anchor, the view in which the camera last rested
    shaken -> still   it is back in place, or has settled in a new one
    shaken -> moving  it has gone far, or will not settle
    still -> moving   nothing of the anchor can be made out
    moving -> still   nothing has changed for a few frames

A shaken camera is measured against the anchor, and not from frame to frame. So a desk that is knocked, or a vote that
goes wrong, leaves no lasting error.
"""

from enum import Enum, auto

import numpy as np

from arcolor.ar.analysis.geometry.surface.features import View
from arcolor.ar.analysis.geometry.surface.homography import mapped
from arcolor.ar.analysis.motion.motion_vote import Snapshot, Verdict
from arcolor.arrays import Array

# How far a shake may go, in pixels of the view. A bump only turns a camera on its mount, which moves the whole frame
# alike. One that has not yet rested may be in a hand, and then parallax soon shows.
_WIDEST_BUMP, _WIDEST_TREMOR = 30.0, 4.0
# After this many frames of rest, a camera is taken to stand on something, so a small jolt is a bump. With fewer, a
# pause in a hand-held shot would count. With more, an early bump would start the tracker.
_MOUNTED = 20
# A shaken camera is still again once it has kept its new place for this many frames. With fewer, the turn of a wobble
# would pass for rest.
_SETTLING = 6
# A camera that shakes for more frames than this is moving. With more, the object would slide for longer as a slow pan
# begins.
_LONGEST_SHAKE = 25
# A moving camera is checked for rest once in this many frames. Fewer would cost more, and take a slow pan for rest.
_CHECK_EVERY = 5
_STALE = 0.5  # The anchor is replaced when less than this share of its detail is left.
# A camera has stopped once the shares of detail that stayed, over checks in a row, add up to this. A hand alone gives
# less.
_ENOUGH_EVIDENCE = 0.7
# A cell's activity is multiplied by this in each frame, so what has moved stays above a half for about a second.
_ACTIVITY_DECAY = 0.975
# A cell has no say in whether the camera moves while its activity is above this, which lasts about two seconds.
_ACTIVE = 0.25


class CameraState(Enum):
    STILL = auto()
    SHAKEN = auto()
    MOVING = auto()


class CameraMonitor:
    def __init__(self, view: View) -> None:
        self.state = CameraState.STILL
        self.frames_in_state = self._frames_at_rest = self._frames_settled = 0
        self._rest_evidence = 0.0
        self._anchor = self._displaced = Snapshot(view)
        """The second is the view in which a shaken camera last moved."""
        self._offset: Array = np.eye(3)
        """The homography from the anchor's view to the last one."""
        self.step: Array = np.eye(3)
        """The homography from the view before the last to the last. Of a moving camera, only as it sets off."""
        self.activity: Array = np.zeros(self._anchor.grid)
        """A coarse grid over the frame: 1 where something has just moved in front of a still camera, fading to 0."""

    @property
    def has_texture(self) -> bool:
        """Without it, a camera that moves looks still."""
        return self._anchor.has_texture

    def update(self, view: View) -> None:
        self.frames_in_state += 1
        state = self._while_moving(view) if self.state is CameraState.MOVING else self._while_resting(view)
        if state is not self.state:
            self.state, self.frames_in_state = state, 0

    def _while_resting(self, view: View) -> CameraState:
        now, active = Snapshot(view), self.activity > _ACTIVE
        found = self._anchor.compare(now, active)
        is_displaced = self.state is CameraState.SHAKEN and found.verdict is not Verdict.STILL
        if is_displaced and self._displaced.compare(now, active).verdict is Verdict.STILL:
            return self._settle()
        self.step, self._offset = found.motion @ np.linalg.inv(self._offset), found.motion
        match found.verdict:
            case Verdict.STILL:
                self.activity = np.maximum(self.activity * _ACTIVITY_DECAY, found.changed)
                self._frames_at_rest += 1
                if found.kept < _STALE:
                    self._take_anchor(now)
                return CameraState.STILL
            case Verdict.MOVED:
                return self._after_motion(now)
            case Verdict.UNRELATED:
                was_blind, self.step = not self.has_texture, np.eye(3)  # As a webcam's first frames are.
                self._take_anchor(now)
                return CameraState.STILL if was_blind else CameraState.MOVING

    def _after_motion(self, now: Snapshot) -> CameraState:
        widest = _WIDEST_BUMP if self._frames_at_rest >= _MOUNTED else _WIDEST_TREMOR
        shift = _shift(self._offset, now.view)
        if shift > widest or (self.state is CameraState.SHAKEN and self.frames_in_state > _LONGEST_SHAKE):
            self._take_anchor(now)
            return CameraState.MOVING
        self._displaced, self._frames_settled = now, 0
        return CameraState.SHAKEN

    def _settle(self) -> CameraState:
        """After a frame in which a shaken camera has kept its new place."""
        self.step, self._frames_settled = np.eye(3), self._frames_settled + 1
        if self._frames_settled < _SETTLING:
            return CameraState.SHAKEN
        self._take_anchor(self._displaced)
        return CameraState.STILL

    def _while_moving(self, view: View) -> CameraState:
        self.step, self._frames_at_rest = np.eye(3), 0
        if self.frames_in_state % _CHECK_EVERY:
            return CameraState.MOVING
        earlier, self.activity = self._anchor, np.zeros_like(self.activity)
        self._take_anchor(Snapshot(view))
        found = earlier.compare(self._anchor)
        # A motion that was not found is no proof of rest. So each check adds only what it finds in place.
        self._rest_evidence = self._rest_evidence + found.kept if found.verdict is Verdict.STILL else 0.0
        if self._rest_evidence < _ENOUGH_EVIDENCE:
            return CameraState.MOVING
        self._rest_evidence = 0.0
        return CameraState.STILL

    def _take_anchor(self, snapshot: Snapshot) -> None:
        self._anchor, self._offset, self._frames_settled = snapshot, np.eye(3), 0


def _shift(motion: Array, view: View) -> float:
    """The mean, in pixels, of four points spread over the view."""
    points = np.array([[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]]) * view.size
    return float(np.linalg.norm(mapped(motion, points) - points, axis=1).mean())
