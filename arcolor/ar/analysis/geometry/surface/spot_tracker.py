"""The pose of a spot on any flat surface. While the camera rests it is held, and otherwise its plane is followed."""

import math

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.markers.board import RADIUS_IN_FRAME
from arcolor.ar.analysis.geometry.markers.poses import steadied
from arcolor.ar.analysis.geometry.surface.features import Reducer, View
from arcolor.ar.analysis.geometry.surface.homography import mapped
from arcolor.ar.analysis.geometry.surface.plane import Plane
from arcolor.ar.analysis.geometry.surface.support import Support
from arcolor.ar.analysis.geometry.surface.tilt import Tilt
from arcolor.ar.analysis.motion.camera_state import CameraMonitor, CameraState
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

_PITCH = math.radians(30)  # Until it moves, the camera is taken to look down by this much.
_NOISE = 0.3  # Pixels of the view. The plane is not shown to have moved by less.
# A book must lie still for this many frames to count as set down. With fewer, a pause in the hand would count.
_SET_DOWN = 10


def guessed_pose(lens: Lens, pixel: Array) -> Pose:
    ray = lens.rays(pixel)
    pitch = max(_PITCH, math.radians(20) - math.atan(ray[1]))  # A spot high in the frame is still seen from above.
    distance = lens.focal / (RADIUS_IN_FRAME * min(lens.size))
    return Pose.facing(np.array([0, -math.cos(pitch), -math.sin(pitch)]), ray * distance)


class Surface:
    def __init__(self, reducer: Reducer, view: View, pose: Pose, *, may_be_carried: bool) -> None:
        self.pose, self._matrix = pose, reducer.matrix
        self._spot = (reducer.matrix @ pose.position)[:2] / pose.position[2]
        self._around = self._spot + 0.1 * min(view.size) * np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])
        self._tilt = Tilt(pose)
        self._support = Support(view, self._spot) if may_be_carried else None
        self._plane: Plane | None = None
        self.from_first: Array = np.eye(3)
        """The homography from the view in which the spot was chosen to the last in which it was found."""
        self._last_view = view
        self.is_followed = self.is_carried = self.lacks_texture = False
        self.frames_lost = self._frames_unmoved = 0

    @property
    def has_been_followed(self) -> bool:
        return self._plane is not None

    def track(self, view: View, camera: CameraMonitor) -> None:
        is_moving = camera.state is CameraState.MOVING
        if is_moving and not self.is_followed:
            self._start_following(camera.step, _resized(camera.activity < 0.5, view))
        elif not (is_moving or self.is_followed):
            self._hold(view, camera.step)

        if self.is_followed:
            self._follow(view)
            self.is_carried &= self._frames_unmoved < _SET_DOWN
            self.is_followed = is_moving or self.is_carried or self.frames_lost > 0
        self._last_view, self.lacks_texture = view, is_moving and not self.is_followed

    def _hold(self, view: View, camera_step: Array) -> None:
        movement = self._support.movement(view, camera_step @ self.from_first) if self._support else None
        if movement:
            # The support's own picture is the one to go on from: in the last view it may have begun to move.
            assert self._support
            self._last_view = self._support.view.warped(self.from_first)
            self._plane, self.is_carried, self._frames_unmoved = None, True, 0  # Its keyframes show the desk too.
            self._start_following(movement.motion @ camera_step, movement.region)
        elif not np.array_equal(camera_step, np.eye(3)):
            self.from_first = camera_step @ self.from_first
            self.pose = self._tilt.pose(self._in_rays(self.from_first))

    def _start_following(self, step: Array, usable: Array) -> None:
        """From the last view, by the corners in the `usable` part of it. With too few, the spot is held."""
        plane = self._plane or Plane(self._spot)
        if plane.resume(self._last_view, self.from_first, usable, step):
            self._plane = plane
        self.is_followed = self._plane is not None

    def _follow(self, view: View) -> None:
        assert self._plane
        was_lost, self.frames_lost = self.frames_lost, 0 if self._plane.follow(view) else self.frames_lost + 1
        if self.frames_lost:
            return
        fresh, normal = self._plane.from_first, self._tilt.normal
        shift = np.abs(mapped(fresh, self._around) - mapped(self.from_first, self._around)).max()
        is_behind_camera = fresh[2] @ [*self._around[0], 1] <= 0
        self._frames_unmoved += 1
        if shift > _NOISE or is_behind_camera:
            self.from_first, self._frames_unmoved = fresh, 0
        motion = self._in_rays(self.from_first)
        self._tilt.update(motion)
        if not self._frames_unmoved or self._tilt.normal is not normal:
            pose = self._tilt.pose(motion)
            self.pose = pose if was_lost else Pose(steadied(self.pose, pose).rotation, pose.position)

    def _in_rays(self, homography: Array) -> Array:
        return np.asarray(np.linalg.inv(self._matrix) @ homography @ self._matrix)


def _resized(mask: Array, view: View) -> Array:
    return cv2.resize(mask.view(np.uint8), view.size, interpolation=cv2.INTER_NEAREST_EXACT) > 0
