"""Films a flat picture from known poses, by ray casting that shares no code with the demo's."""

import functools
from pathlib import Path

import cv2
import numpy as np

from arcolor.ar.analysis.geometry.mapper import Given
from arcolor.ar.analysis.motion.meter import MotionMeter
from arcolor.ar.analysis.motion.view import View
from arcolor.ar.calibration import Calibration
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.placing.locator import Locator

SIZE = 480, 360
LENS = Lens.guess(SIZE)
BENT = Lens(
    SIZE, np.array([[450.0, 0, 250], [0, 450, 170], [0, 0, 1]]), np.array([-0.35, 0.15, 0.002, -0.001, 0, 0, 0, 0])
)
CALIBRATED = Calibration(Path("bent.yml"), SIZE, BENT.matrix, BENT.distortion)


def looking(pitch=50, yaw=0, distance=7, at=(0, 0)):
    """Down by `pitch` degrees at a point of the ground."""
    turns = [cv2.Rodrigues(np.radians(each))[0] for each in ([90.0 + pitch, 0, 0], [0, 0, float(yaw)])]
    rotation = turns[0] @ turns[1]
    return Pose(rotation, np.array([0, 0, distance]) - rotation[:, :2] @ at)


@functools.cache
def _rays(lens):
    """Four for each pixel."""
    pixels = (np.mgrid[: 2 * SIZE[1], : 2 * SIZE[0]][::-1].reshape(2, -1).T - 0.5) / 2
    rays = (pixels - lens.matrix[:2, 2]) / lens.matrix[0, 0]
    if lens.distortion.any():
        rays = cv2.undistortPoints(pixels[:, None], lens.matrix, lens.distortion)[:, 0]
    return np.insert(rays, 2, 1, axis=1).T.astype(np.float32, order="C")


def film(picture, width, pose, lens=LENS, seed=0):
    """`picture` is `width` units wide, and centred on a grey desk."""
    rays, eye = pose.rotation.T.astype(np.float32) @ _rays(lens), (-pose.rotation.T @ pose.position).tolist()
    x, y = (eye[axis] - rays[axis] * eye[2] / np.minimum(rays[2], -1e-9) for axis in (0, 1))
    scale, (height, across) = picture.shape[1] / width, picture.shape[:2]
    places = (
        cv2.merge([x * scale + across / 2 - 0.5, height / 2 - y * scale - 0.5])
        .clip(-9, 9999)
        .reshape(2 * SIZE[1], -1, 2)
    )
    sharp = cv2.remap(picture, places, None, cv2.INTER_LINEAR, borderValue=(120, 120, 120))
    frame = cv2.resize(sharp, SIZE, interpolation=cv2.INTER_AREA) * 0.8 + 25
    return np.rint(frame + np.random.default_rng(seed).normal(0, 2, frame.shape)).clip(0, 255).astype(np.uint8)


def guessed_pose(pixel):
    """Of ground that a camera sees there as it looks down by 30 degrees, at which a unit is a fifth of the frame."""
    ray = np.linalg.solve(LENS.matrix, (*pixel, 1))
    return Pose(looking(30).rotation, ray * LENS.focal / (0.2 * SIZE[1]))


class Located:
    """Finds frames' locations as the tracker does, with a lens that is given."""

    def __init__(self, lens, dictionary=None):
        self._meter, self._locator = MotionMeter(), Locator(Given(lens), None, dictionary)

    def track(self, frame):
        motion = self._meter.measure(View.of(frame), 1 / 30, as_keyframe=self._locator.wants_keyframe)
        return self._locator.locate(frame, motion)


def markers(places, name="DICT_6X6_250"):
    """A white page of 800x600, with markers at {id: (x, y, side)}."""
    page, codes = np.full((600, 800, 3), 255, np.uint8), cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, name))
    for number, (x, y, side) in places.items():
        page[y : y + side, x : x + side] = np.rot90(codes.generateImageMarker(number, side), number)[..., None]
    return page


def spot(lens, pose, point):
    """The pixel that shows a point of the world."""
    turn = cv2.Rodrigues(pose.rotation)[0]
    return cv2.projectPoints(np.array([point], float), turn, pose.position, lens.matrix, lens.distortion)[0].ravel()
