"""Whether the camera is still, shaken or moving, from frame to frame.

    still -> shaken   the whole frame has moved from the anchor, the view in which the camera last rested
    shaken -> still   it is back in place, or has settled in a new one
    shaken -> moving  it has gone far, or will not settle
    still -> moving   nothing of the anchor can be made out
    moving -> still   nothing has changed for a few frames

A shaken camera is measured against the anchor, and not from frame to frame. So a desk that is knocked, or a vote that
goes wrong, leaves no lasting error.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from arcolor.ar.analysis.motion.flow import Tracks
from arcolor.ar.analysis.motion.motion_vote import Snapshot, Verdict
from arcolor.ar.analysis.motion.patches import mapped
from arcolor.ar.analysis.motion.view import View
from arcolor.arrays import Array


@dataclass(frozen=True)
class RestParameters:
    widest_bump: float = 0.06
    """How far a shake may go, as a share of the longer side. A bump only turns a camera on its mount."""
    widest_tremor: float = 0.008
    """The same for a camera that has not yet rested. It may be in a hand, and then parallax soon shows."""
    mounted_seconds: float = 0.65
    """After this much rest, a camera is taken to stand on something. With less, a pause in the hand would count."""
    settling_seconds: float = 0.19
    """A shaken camera is still again once it has kept its new place for this long, which a wobble does not."""
    longest_shake_seconds: float = 0.85
    """A camera that shakes for longer is moving."""
    check_seconds: float = 0.16
    """Between checks of a moving camera for rest. With less, a slow pan would pass for rest."""
    stale: float = 0.5
    """The anchor is replaced when less than this share of its detail is left."""
    enough_evidence: float = 0.7
    """A camera has stopped once the shares of detail that stayed, over checks in a row, add up to this."""
    activity_seconds: float = 1.3
    """The time constant with which a cell forgets that something moved in it."""
    active: float = 0.25
    """A cell has no say in the camera's motion while its activity is above this."""


class CameraState(Enum):
    STILL = auto()
    SHAKEN = auto()
    MOVING = auto()


class CameraMonitor:
    def __init__(self, view: View, tracks: Tracks, limits: RestParameters = RestParameters()) -> None:
        self.state, self._limits = CameraState.STILL, limits
        self.seconds_in_state = self._at_rest = self._settled = self._since_check = self._rest_evidence = 0.0
        self.rest = 0
        """Rises whenever the camera comes to rest in a new place."""
        self.has_new_anchor = False
        self._anchor = self._displaced = Snapshot(view, tracks)
        """The second is the view in which a shaken camera last moved."""
        self._offset: Array = np.eye(3)
        """The homography from the anchor's view to the last one."""
        self.step: Array = np.eye(3)
        """The homography from the view before the last to the last, unless the camera is moving."""
        self.activity: Array = np.zeros(self._anchor.grid)

    @property
    def has_texture(self) -> bool:
        return self._anchor.has_texture

    def is_active(self, points: Array) -> Array:
        return np.asarray(self.activity[self._anchor.cells_of(points)] > self._limits.active)

    def update(self, view: View, tracks: Tracks, elapsed: float) -> None:
        self.seconds_in_state += elapsed
        self.has_new_anchor, was_moving = False, self.state is CameraState.MOVING
        state = (self._while_moving if was_moving else self._while_resting)(view, tracks, elapsed)
        if state is not self.state:
            self.state, self.seconds_in_state = state, 0

    def note_new_tracks(self, view: View, tracks: Tracks) -> None:
        """Which begin in the last view."""
        if self._anchor.view is view:
            self._anchor.tracks = tracks

    def _while_resting(self, view: View, tracks: Tracks, elapsed: float) -> CameraState:
        now, active = Snapshot(view, tracks), self.activity > self._limits.active
        found = self._anchor.compare(now, active)
        is_displaced = self.state is CameraState.SHAKEN and found.verdict is not Verdict.STILL
        if is_displaced and self._displaced.compare(now, active).verdict is Verdict.STILL:
            return self._settle(now, elapsed)
        self.step, self._offset = found.motion @ np.linalg.inv(self._offset), found.motion
        match found.verdict:
            case Verdict.STILL:
                self.activity = np.maximum(
                    self.activity * np.exp(-elapsed / self._limits.activity_seconds), found.changed
                )
                self._at_rest += elapsed
                if found.kept < self._limits.stale:
                    self._take_anchor(now)
                return CameraState.STILL
            case Verdict.MOVED:
                return self._after_motion(now)
            case Verdict.UNRELATED:
                was_blind, self.step = not self.has_texture, np.eye(3)  # As a webcam's first frames are.
                self._take_anchor(now)
                return CameraState.STILL if was_blind else CameraState.MOVING

    def _after_motion(self, now: Snapshot) -> CameraState:
        limits = self._limits
        widest = limits.widest_bump if self._at_rest >= limits.mounted_seconds else limits.widest_tremor
        is_long = self.state is CameraState.SHAKEN and self.seconds_in_state > limits.longest_shake_seconds
        if is_long or _shift(self._offset, now.view) > widest * max(now.view.size):
            self._take_anchor(now)
            return CameraState.MOVING
        self._displaced, self._settled = now, 0
        return CameraState.SHAKEN

    def _settle(self, now: Snapshot, elapsed: float) -> CameraState:
        """After a frame in which a shaken camera has kept its new place."""
        self.step, self._settled = np.eye(3), self._settled + elapsed
        return CameraState.SHAKEN if self._settled < self._limits.settling_seconds else self._rest(now)

    def _while_moving(self, view: View, tracks: Tracks, elapsed: float) -> CameraState:
        self.step, self._at_rest, self._since_check = np.eye(3), 0, self._since_check + elapsed
        if self._since_check < self._limits.check_seconds:
            return CameraState.MOVING
        earlier, self._anchor = self._anchor, Snapshot(view, tracks)
        self._since_check, self.activity = 0, np.zeros_like(self.activity)
        found = earlier.compare(self._anchor)
        # A motion that was not found is no proof of rest. So each check adds only what it finds in place.
        self._rest_evidence = self._rest_evidence + found.kept if found.verdict is Verdict.STILL else 0.0
        return CameraState.MOVING if self._rest_evidence < self._limits.enough_evidence else self._rest(self._anchor)

    def _rest(self, now: Snapshot) -> CameraState:
        self._take_anchor(now)
        self.rest, self._rest_evidence = self.rest + 1, 0.0
        return CameraState.STILL

    def _take_anchor(self, snapshot: Snapshot) -> None:
        self._anchor, self._offset, self._settled, self.has_new_anchor = snapshot, np.eye(3), 0, True


def _shift(motion: Array, view: View) -> float:
    """The mean, in pixels, of four points spread over the view."""
    points = np.array([[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]]) * view.size
    return float(np.linalg.norm(mapped(motion, points) - points, axis=1).mean())
