"""The camera's lens and pose. Axes are OpenCV's: x right, y down and z ahead. The ground is the world's z = 0."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.arrays import Array, Size

_USUAL_VIEW = math.radians(60)  # Across the longer side, as of a webcam or a phone.
_THOROUGHLY = cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 30, 1e-3


class Pose(NamedTuple):
    """Takes a point of the world to `rotation @ point + position`, as the camera sees it."""

    rotation: Array
    position: Array

    @classmethod
    def from_vectors(cls, turn: Array, position: Array) -> "Pose":
        return cls(cv2.Rodrigues(turn)[0], position.ravel())

    @classmethod
    def facing(cls, normal: Array, position: Array) -> "Pose":
        """A ground whose x axis runs to the camera's right."""
        right = np.array([1.0, 0, 0]) - normal[0] * normal
        right /= np.linalg.norm(right)
        return cls(np.column_stack([right, np.cross(normal, right), normal]), position)

    @property
    def homography(self) -> Array:
        """From (x, y, 1) on the ground to a ray."""
        return np.column_stack([self.rotation[:, :2], self.position])

    @property
    def inverse(self) -> "Pose":
        return Pose(self.rotation.T, -self.position @ self.rotation)

    def after(self, first: "Pose") -> "Pose":
        """Rounding errors would triple with each keyframe, so the rotation is made a true one again."""
        left, _, right = np.linalg.svd(self.rotation @ first.rotation)
        return Pose(left @ right, self.rotation @ first.position + self.position)

    def distance_on_ground(self, rays: Array) -> float:
        """Between what two rays show."""
        return float(np.linalg.norm(np.subtract(*self.on_ground(rays))))

    def on_ground(self, rays: Array) -> Array:
        points: Array = rays @ np.linalg.inv(self.homography).T
        return points[..., :2] / points[..., 2:]


IDENTITY = Pose(np.eye(3), np.zeros(3))


@dataclass(frozen=True, eq=False)
class Lens:
    size: Size
    matrix: Array
    distortion: Array
    """k1, k2, p1, p2, k3, k4, k5 and k6."""

    @classmethod
    def guess(cls, size: Size, degrees_wide: float | None = None) -> "Lens":
        focal = max(size) / 2 / math.tan(_USUAL_VIEW / 2)
        if degrees_wide:
            focal = size[0] / 2 / math.tan(math.radians(degrees_wide) / 2)
        matrix = np.array([[focal, 0, (size[0] - 1) / 2], [0, focal, (size[1] - 1) / 2], [0, 0, 1]])
        return cls(size, matrix, np.zeros(8))

    def equals(self, other: "Lens | None") -> bool:
        if other is None or other is self:
            return other is self
        is_same = np.array_equal(self.matrix, other.matrix) and np.array_equal(self.distortion, other.distortion)
        return is_same and self.size == other.size

    @property
    def focal(self) -> float:
        return float(self.matrix[1, 1])

    @cached_property
    def _corner(self) -> Array:
        return np.asarray(np.abs(self.rays(np.zeros(2))[:2]))

    def rays(self, pixels: Array) -> Array:
        """(..., 3), with z = 1."""
        undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)  # OpenCV 5 has merged the two.
        flat = undistort(
            np.reshape(pixels, (-1, 1, 2)) * 1.0, self.matrix, self.distortion, R=None, P=None, criteria=_THOROUGHLY
        )
        return np.insert(flat.reshape(pixels.shape), 2, 1, axis=-1)

    def shows(self, pose: Pose) -> bool:
        """Whether its origin is in the frame."""
        return bool((np.abs(pose.position[:2]) < self._corner * pose.position[2]).all())

    def project(self, pose: Pose, points: Array) -> Array:
        """Pixels, from points of the world or of the ground."""
        seen = points @ pose.rotation[:, : points.shape[-1]].T + pose.position
        pixels = cv2.projectPoints(seen.reshape(-1, 3), np.zeros(3), np.zeros(3), self.matrix, self.distortion)[0]
        return pixels.reshape(*points.shape[:-1], 2)
