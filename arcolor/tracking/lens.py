"""The camera's lens and pose. Axes are OpenCV's: x right, y down and z ahead. The ground is the world's z = 0."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from arcolor.errors import MediaError
from arcolor.media.files import check_readable
from arcolor.media.picture import Array, Size

_USUAL_VIEW = math.radians(60)  # Across the longer side, as of a webcam or a phone.
_MATRIX = ("camera_matrix", "cameraMatrix", "K")
_DISTORTION = ("distortion_coefficients", "distCoeffs", "dist_coeffs", "dist_coeff", "D")
_SIDES = ("image_width", "imageWidth"), ("image_height", "imageHeight")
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

    def on_ground(self, rays: Array) -> Array:
        points: Array = rays @ np.linalg.inv(self.homography).T
        return points[..., :2] / points[..., 2:]


@dataclass(frozen=True, eq=False)
class Lens:
    size: Size
    matrix: Array
    distortion: Array
    """k1, k2, p1, p2, k3, k4, k5 and k6."""

    @classmethod
    def guess(cls, size: Size) -> "Lens":
        focal = max(size) / 2 / math.tan(_USUAL_VIEW / 2)
        matrix = np.array([[focal, 0, (size[0] - 1) / 2], [0, focal, (size[1] - 1) / 2], [0, 0, 1]])
        return cls(size, matrix, np.zeros(8))

    @property
    def focal(self) -> float:
        return float(self.matrix[1, 1])

    def rays(self, pixels: Array) -> Array:
        """(..., 3), with z = 1."""
        undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)  # OpenCV 5 has merged the two.
        flat = undistort(
            np.reshape(pixels, (-1, 1, 2)) * 1.0, self.matrix, self.distortion, R=None, P=None, criteria=_THOROUGHLY
        )
        return np.insert(flat.reshape(pixels.shape), 2, 1, axis=-1)

    def project(self, pose: Pose, points: Array) -> Array:
        """Pixels, from points of the world or of the ground."""
        seen = points @ pose.rotation[:, : points.shape[-1]].T + pose.position
        pixels = cv2.projectPoints(seen.reshape(-1, 3), np.zeros(3), np.zeros(3), self.matrix, self.distortion)[0]
        return pixels.reshape(*points.shape[:-1], 2)


@dataclass(frozen=True, eq=False)
class Calibration:
    """A lens as OpenCV's calibration programs, and ROS's, write it."""

    path: Path
    size: Size | None
    matrix: Array
    distortion: Array

    @classmethod
    def read(cls, path: Path) -> "Calibration":
        check_readable(path)
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace").strip()
        text = "\n".join([*text.replace("\N{NO-BREAK SPACE}", " ").splitlines(), ""])
        if not text.startswith(("%YAML", "<", "{")):  # OpenCV wants a header, and lists that are indented.
            text = "%YAML:1.0\n" + re.sub("(?m)^(?=-? )", "  ", text)
        try:
            file = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
            matrix, distortion, width, height = (_numbers(file, names) for names in (_MATRIX, _DISTORTION, *_SIDES))
            model = file.getNode("distortion_model").string()
            fisheye = model in ("equidistant", "fisheye") or any(_numbers(file, ["fisheye_model"]))
        except (cv2.error, SystemError, ValueError) as error:
            raise MediaError(f"{path} is not a calibration file: OpenCV cannot parse it.") from error
        if len(matrix) != 9 or not np.isfinite([*matrix, *distortion]).all() or min(matrix[0], matrix[4]) <= 0:
            raise MediaError(f"{path} has no 3x3 camera_matrix or cameraMatrix with a focal length.")
        if fisheye:
            raise MediaError(f"{path} is for a fisheye lens, which is not supported.")
        size = (int(width[0]), int(height[0])) if any(width) and any(height) else None
        return cls(path, size, np.reshape(matrix, (3, 3)), np.array([*distortion, *[0.0] * 8][:8]))

    def lens(self, size: Size) -> Lens:
        width, height = self.size or size
        if abs(size[0] / width * height / size[1] - 1) > 0.01:
            raise MediaError(
                f"{self.path} is for {width}x{height}, but the camera's {size[0]}x{size[1]} is another shape."
            )
        scale = size[0] / width
        resizing = np.array([[scale, 0, (scale - 1) / 2], [0, scale, (scale - 1) / 2], [0, 0, 1]])
        return Lens(size, resizing @ self.matrix, self.distortion)


def _numbers(file: cv2.FileStorage, names: tuple[str, ...] | list[str]) -> list[float]:
    def flattened(node: cv2.FileNode) -> list[float]:
        if node.isMap():
            return flattened(node.getNode("data"))
        if node.isSeq():
            return [number for index in range(node.size()) for number in flattened(node.at(index))]
        if node.isString():
            return [float(node.string())]
        return [node.real()] if node.isReal() or node.isInt() else []

    return next((found for name in names if (found := flattened(file.getNode(name)))), [])
