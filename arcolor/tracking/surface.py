"""The pose of a spot on any flat surface that has some texture."""

import math

import numpy as np

from arcolor.arrays import Array
from arcolor.tracking.board import RADIUS_IN_FRAME
from arcolor.tracking.features import Reducer, View
from arcolor.tracking.homography import mapped
from arcolor.tracking.lens import Lens, Pose
from arcolor.tracking.plane import Plane
from arcolor.tracking.poses import steadied
from arcolor.tracking.tilt import Tilt

_PITCH = math.radians(30)  # Until it moves, the camera is taken to look down by this much.
_USUAL_SPOT = 0.5, 0.7
_STILL = 0.3  # Pixels of the reduced frame. Less movement is noise.


def guessed_pose(lens: Lens, pixel: Array | None = None) -> Pose:
    ray = lens.rays(np.array(lens.size) * _USUAL_SPOT if pixel is None else pixel)
    pitch = max(_PITCH, math.radians(20) - math.atan(ray[1]))  # A spot high in the frame is still seen from above.
    distance = lens.focal / (RADIUS_IN_FRAME * min(lens.size))
    return Pose.facing(np.array([0, -math.cos(pitch), -math.sin(pitch)]), ray * distance)


class Surface:
    def __init__(self, lens: Lens, reducer: Reducer, view: View, pixel: Array) -> None:
        """`pixel` is in the whole frame."""
        self.pose, self._matrix = guessed_pose(lens, pixel), reducer.matrix
        self._foot = self.pose.position
        spot = (reducer.matrix @ self._foot)[:2] / self._foot[2]
        self._plane, self._tilt = Plane(view, spot), Tilt(self.pose.rotation[:, 2], self._foot)
        self._around = spot + 0.1 * min(view.size) * np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])
        self._held, self._shown = np.eye(3), (np.eye(3), self._tilt.normal)
        self.has_texture, self.frames_lost = self._plane.has_texture, 0

    def track(self, view: View) -> None:
        was_lost, self.frames_lost = self.frames_lost, 0 if self._plane.follow(view) else self.frames_lost + 1
        if self.frames_lost:
            return
        fresh = self._plane.from_first
        moved = np.abs(mapped(fresh, self._around) - mapped(self._held, self._around)).max()
        self._held = fresh if moved > _STILL or (fresh[2] @ [*self._around[0], 1]) <= 0 else self._held
        motion = np.linalg.inv(self._matrix) @ self._held @ self._matrix
        self._tilt.update(motion)
        if self._shown[0] is not self._held or self._shown[1] is not self._tilt.normal:
            self._shown, pose = (self._held, self._tilt.normal), self._tilt.pose(motion, self._foot)
            self.pose = pose if was_lost else Pose(steadied(self.pose, pose).rotation, pose.position)
