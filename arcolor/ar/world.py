"""The world that a tracker has found: its planes, and places in it.

Poses here are 4x4 matrices in metres, with OpenGL's axes. The world has y up. It may be corrected as the map improves,
which is why things are held by anchors.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import cv2
import numpy as np

from arcolor.arrays import Array, unit

Kind = Literal["level", "upright", "sloping"]

# A plane's points seldom reach its rim, so it is hit this far beyond its outline, as a share of its distance.
_MARGIN = 0.06
_ASSUMED_REACH = 20  # An assumed ground ends this many of the camera's heights away, about 3 degrees under the horizon.


@dataclass(frozen=True, eq=False)
class Plane:
    """A flat surface."""

    pose: Array
    """From the plane to the world, with y along its normal."""
    outline: Array
    """The (x, z) of its corners, in order. It is convex."""
    kind: Kind
    sigma: float
    """The standard deviation of its distance, in the world's metres."""
    number: int = 0
    """It keeps this as it grows. A plane that is only assumed has 0."""


class Viewpoint(NamedTuple):
    """The keyframe by which a hit is tied to the map."""

    map_number: int
    keyframe: int
    pose: Array
    """From its camera to the world."""


@dataclass(frozen=True, eq=False)
class Hit:
    """Where the ray of a pixel meets a surface."""

    pose: Array
    """Into the world, with y along the surface's normal and x to the camera's right."""
    plane: Plane
    is_guess: bool
    """Whether the surface is only assumed, as under a fixed camera."""
    viewpoint: Viewpoint | None = None


@dataclass(frozen=True)
class Anchor:
    """Names a real point, which a tracker holds while its map changes."""

    number: int


@dataclass(frozen=True, eq=False)
class World:
    """The world as it is known in one frame."""

    camera_pose: Array
    planes: tuple[Plane, ...]
    assumed: Plane | None = None
    """A level ground, for the rays that meet no plane."""
    is_measured: bool = False
    """Whether its metres come from a ruler or the printed sheet."""
    viewpoint: Viewpoint | None = None
    anchors: Mapping[Anchor, Array] = field(default_factory=dict)
    """The pose of each, into the camera."""

    def hit_test(self, ray: Array) -> Hit | None:
        """`ray` is in the camera's frame."""
        eye, direction = self.camera_pose[:3, 3], unit(self.camera_pose[:3, :3] @ ray)
        for planes in (self.planes, [self.assumed] if self.assumed else []):
            met = [(distance, each) for each in planes if (distance := _distance_to(each, eye, direction))]
            if met:
                distance, plane = min(met, key=lambda each: each[0])
                normal = np.array([0.0, 1, 0]) if plane.kind == "level" else plane.pose[:3, 1]
                pose = frame_on(normal, eye + distance * direction, self.camera_pose[:3, 0])
                return Hit(pose, plane, plane is self.assumed and not plane.number, self.viewpoint)
        return None


def ground_under(eye: Array, height: float, sigma: float, number: int = 0) -> Plane:
    """Returns a level plane at that y of the world, which reaches almost to the camera's horizon."""
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    outline = _ASSUMED_REACH * abs(eye[1] - height) * np.column_stack([np.cos(angles), np.sin(angles)])
    pose = np.eye(4)
    pose[:3, 3] = eye[0], height, eye[2]
    return Plane(pose, outline, "level", sigma, number)


def frame_on(normal: Array, origin: Array, right: Array) -> Array:
    """Returns the pose with y along the normal, and x as near to `right` as it can be."""
    back = np.cross(right, normal)
    back = unit(back if back @ back > 1e-6 else np.cross(np.roll(normal, 1) * (1, -1, 1), normal))
    pose = np.eye(4)
    pose[:3] = np.column_stack([np.cross(normal, back), normal, back, origin])
    return pose


def inverse(pose: Array) -> Array:
    inverted = np.eye(4)
    inverted[:3, :3], inverted[:3, 3] = pose[:3, :3].T, -pose[:3, 3] @ pose[:3, :3]
    return inverted


def _distance_to(plane: Plane, eye: Array, direction: Array) -> float | None:
    """Returns how far along the ray it meets the plane's front, if it does so within the outline."""
    start, along = (eye - plane.pose[:3, 3]) @ plane.pose[:3, :3], direction @ plane.pose[:3, :3]
    if start[1] <= 0 or along[1] >= 0:
        return None
    distance = float(-start[1] / along[1])
    x, _, z = (start + distance * along).tolist()
    inside = cv2.pointPolygonTest(plane.outline.astype(np.float32), (x, z), True)
    return distance if inside > -_MARGIN * distance else None
