"""Measures a frame's motion once, for the map, the occluders and the colour follower."""

from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.motion.camera_state import CameraMonitor, CameraState
from arcolor.ar.analysis.motion.flow import Flow, Tracks
from arcolor.ar.analysis.motion.view import View
from arcolor.ar.frames import scaling
from arcolor.arrays import Array, Size


class Motion(NamedTuple):
    view: View
    elapsed: float
    """Seconds since the last frame."""
    tracks: Tracks
    """Without those on things that have been seen to move by themselves."""
    is_keyframe: bool
    """Whether new tracks begin here."""
    step: Array | None
    """The homography from the last view, if it is known."""
    state: CameraState
    seconds_in_state: float
    rest: int
    """Rises whenever the camera comes to rest in a new place."""
    activity: Array
    """A coarse grid over the frame: 1 where something has just moved in front of a still camera, fading to 0."""
    has_texture: bool
    """Without it, a camera that moves looks still."""

    def step_in(self, size: Size) -> Array | None:
        """The `step`, between frames of that size."""
        if self.step is None or np.allclose(self.step, np.eye(3), rtol=0, atol=1e-9):
            return None if self.step is None else np.eye(3)
        return np.asarray(scaling(self.view.size, size) @ self.step @ scaling(size, self.view.size))


class MotionMeter:
    def __init__(self) -> None:
        self._parts: tuple[Flow, CameraMonitor] | None = None

    def measure(self, view: View, elapsed: float, *, as_keyframe: bool = False) -> Motion:
        if not self._parts:
            flow = Flow(view)
            self._parts, as_keyframe = (flow, CameraMonitor(view, flow.tracks)), True
            step = None
        else:
            flow, camera = self._parts
            flow.measure(view, elapsed, is_resting=camera.state is CameraState.STILL)
            camera.update(view, flow.tracks, elapsed)
            step = flow.step if camera.state is CameraState.MOVING else camera.step
            as_keyframe |= camera.has_new_anchor or (camera.state is CameraState.MOVING and flow.is_spent)
            if as_keyframe:
                flow.renew(view)
                camera.note_new_tracks(view, flow.tracks)
        flow, camera = self._parts
        tracks = flow.tracks.only(~(camera.is_active(flow.tracks.points) | np.isin(flow.tracks.ids, flow.movers)))
        verdict = camera.state, camera.seconds_in_state, camera.rest, camera.activity, camera.has_texture
        return Motion(view, elapsed, tracks, as_keyframe, step, *verdict)
