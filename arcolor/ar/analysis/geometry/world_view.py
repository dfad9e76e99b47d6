"""Presents the map as hosts see it: in metres, with y up and OpenGL's axes. Its origin is the first camera."""

from typing import NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.mapper import Survey
from arcolor.ar.analysis.geometry.planes import MapPlane
from arcolor.ar.analysis.geometry.scale import Scale, depth_in_metres, knows_depths
from arcolor.ar.analysis.geometry.surfaces import inverse_depth_at
from arcolor.ar.estimate import TO_OPENGL
from arcolor.ar.lens import Pose
from arcolor.ar.world import Hit, Kind, Plane, Viewpoint, World, frame_on, ground_under, inverse
from arcolor.arrays import Array

_LEVEL = np.radians(10)  # A plane that is this near to level, or to upright, counts as that.


class Pin(NamedTuple):
    """Holds an anchor as a ray of a keyframe, whose depth follows the map. Vectors are in that keyframe's camera."""

    keyframe: int
    nominal: Array
    plane: int
    """The number of the plane that it is on, or 0."""
    normal: Array | None
    """None for a level surface."""
    right: Array


class WorldView:
    """It is made once for each survey, and serves every frame until the next."""

    def __init__(self, survey: Survey, scale: Scale, map_number: int) -> None:
        self.survey, self.scale, self.map_number = survey, scale, map_number
        self._axes = frame_on(survey.up, np.zeros(3), np.eye(3)[0])[:3, :3]
        """The world's, in the map's frame."""
        self._planes = tuple(map(self._plane, survey.planes))
        self._pinned: dict[int, tuple[Pin, Array]] = {}

    def seen_from(self, pose: Pose) -> World:
        camera, newest, scale = self._camera_pose(pose), self.survey.world.keyframes[-1].number, self.scale
        assumed = ground_under(camera[:3, 3], -scale.camera_height, scale.sigma * scale.camera_height)
        viewpoint = Viewpoint(self.map_number, newest, self._camera_pose(self.survey.world.pose(-1)))
        return World(camera, self._planes, assumed, scale.measured_by is not None, viewpoint)

    def pin(self, hit: Hit) -> Pin:
        """The hit must be of this map. If its keyframe has been dropped since, it is taken to be of this survey."""
        assert hit.viewpoint
        world, (_, number, keyframe_pose) = self.survey.world, hit.viewpoint
        if all(each.number != number for each in world.keyframes):
            number, keyframe_pose = world.keyframes[-1].number, self._camera_pose(world.pose(-1))
        right, normal, _, point = (TO_OPENGL @ (inverse(keyframe_pose) @ hit.pose)[:3]).T
        return Pin(
            number, world.optics.nominal(point), hit.plane.number, None if hit.plane.kind == "level" else normal, right
        )

    def pose_of(self, pin: Pin, pose: Pose) -> Array:
        """Returns the pin's pose into the camera that has `pose` in the map."""
        if id(pin) not in self._pinned:
            self._pinned[id(pin)] = pin, self._in_keyframe(pin)
        in_keyframe, world = self._pinned[id(pin)][1], self.survey.world
        rotation, position = pose.after(world.pose(world.index_of(pin.keyframe)).inverse)
        seen = np.eye(4)
        seen[:3] = TO_OPENGL @ rotation @ in_keyframe[:3]
        seen[:3, 3] += TO_OPENGL @ position * in_keyframe[3, 3]
        return seen

    def _in_keyframe(self, pin: Pin) -> Array:
        """Returns its pose there in metres, whose last entry is the metres in the map's unit at its depth."""
        survey, world = self.survey, self.survey.world
        index, ray = world.index_of(pin.keyframe), world.optics.rays(pin.nominal)
        (rotation, position), up = world.pose(index), world.rotations[index] @ survey.up
        normal, inverse_depth = up if pin.normal is None else pin.normal, 0.0
        if plane := next((each for each in survey.planes if each.number == pin.plane), None):
            facing = rotation @ plane.normal
            normal = up if pin.normal is None else facing
            inverse_depth = float(ray @ facing / ((rotation @ plane.middle + position) @ facing))
        if inverse_depth <= 0:
            inverse_depth = inverse_depth_at(world, index, ray, survey.up)
        depth = depth_in_metres(self.scale, survey, up, ray, inverse_depth)
        pose = frame_on(normal, depth * ray, pin.right)
        pose[3, 3] = depth * inverse_depth
        return pose

    def _camera_pose(self, pose: Pose) -> Array:
        """Until the map knows depths, it cannot tell how far the camera has moved, which is then little."""
        matrix, (rotation, position) = np.eye(4), pose.inverse
        matrix[:3, :3] = self._axes.T @ rotation @ TO_OPENGL
        matrix[:3, 3] = position @ self._axes * self.scale.metres * knows_depths(self.survey)
        return matrix

    def _plane(self, plane: MapPlane) -> Plane:
        normal, metres = plane.normal @ self._axes, self.scale.metres
        kind: Kind = (
            "level" if normal[1] > np.cos(_LEVEL) else "upright" if abs(normal[1]) < np.sin(_LEVEL) else "sloping"
        )
        right = np.eye(3)[0] if kind == "level" else np.cross((0, 1, 0), normal)
        pose = frame_on(normal, plane.middle @ self._axes * metres, right)
        outline = ((plane.corners - plane.middle) @ self._axes @ pose[:3, :3])[:, ::2] * metres
        return Plane(pose, outline, kind, plane.sigma * metres, plane.number)
