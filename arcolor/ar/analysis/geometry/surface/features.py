"""A frame as the surface tracker sees it: small, grey and undistorted, with its corners."""

from functools import cached_property

import cv2
import numpy as np

from arcolor.ar.frames import reduced
from arcolor.ar.lens import Lens
from arcolor.arrays import Array

# The view has at most this many pixels along its longer side. More is slower, and fewer would blur fine texture away.
_LONGEST = 480
# This many corners are followed, none nearer to the view's edge than this many pixels, where their patches would be
# cut.
_CORNERS, _BORDER = 100, 8
_FAINTEST = 4e-4  # A corner's smaller eigenvalue. A camera's noise stays under it.
# A patch counts as found above this correlation. Lower, and a hand over it would pass. Higher, and a blurred frame
# would lose it.
_ALIKE = 0.55
_FLOW = {"winSize": (13, 13), "criteria": (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 12, 0.03)}


class Reducer:
    def __init__(self, lens: Lens) -> None:
        scale = min(_LONGEST / max(lens.size), 1)
        self.size = max(round(lens.size[0] * scale), 1), max(round(lens.size[1] * scale), 1)
        x, y = np.divide(self.size, lens.size)
        self._scaling = np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]])
        self.matrix = self._scaling @ lens.matrix
        self._maps = None
        if lens.distortion.any():
            arguments = self.matrix, lens.distortion, np.eye(3), self.matrix, self.size, cv2.CV_16SC2
            self._maps = cv2.initUndistortRectifyMap(*arguments)

    def in_frame(self, homography: Array) -> Array:
        """From one between two views, that between their whole frames, apart from the lens's distortion."""
        if np.array_equal(homography, np.eye(3)):
            return homography
        return np.asarray(np.linalg.inv(self._scaling) @ homography @ self._scaling)

    def __call__(self, frame: Array) -> "View":
        grey = reduced(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), self.size)
        return View(cv2.remap(grey, *self._maps, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE) if self._maps else grey)


class View:
    def __init__(self, grey: Array) -> None:
        self.grey, self.size = grey, (grey.shape[1], grey.shape[0])

    @cached_property
    def contrast(self) -> Array:
        """Each pixel over the mean around it, which stays as it is when the exposure changes."""
        around = cv2.blur(self.grey, (25, 25))
        return cv2.divide(cv2.add(self.grey, np.array([12.0])), cv2.add(around, np.array([12.0])), scale=110)

    @cached_property
    def descriptors(self) -> tuple[Array, Array | None]:
        """ORB's points (Rublee et al. 2011), and what it knows them by."""
        points, codes = cv2.ORB.create(600, nlevels=6, edgeThreshold=19, fastThreshold=6).detectAndCompute(
            self.grey, None
        )
        return np.array([each.pt for each in points]), codes

    def corners(self, spot: Array, within: Array | None = None) -> Array:
        """Closer together near `spot`. `within` says which pixels may be chosen."""
        smooth = cv2.GaussianBlur(self.contrast, (5, 5), 1)
        mask = None if within is None else within.view(np.uint8)
        found = cv2.goodFeaturesToTrack(smooth, 1500, 0.002, 7, mask=mask, blockSize=7)
        points = np.zeros((0, 2)) if found is None else found.reshape(-1, 2).astype(float)
        strengths = cv2.cornerMinEigenVal(smooth, 7)[points[:, 1].astype(int), points[:, 0].astype(int)]
        worth = strengths**0.25 / (60 + np.linalg.norm(points - spot, axis=1))
        worth *= np.random.default_rng(0).random(len(points))
        usable = np.flatnonzero((strengths > _FAINTEST / 8) & self.holds(points))
        return points[usable[np.argsort(-worth[usable])[:_CORNERS]]]

    def holds(self, points: Array) -> Array:
        return np.asarray(((points >= _BORDER) & (points < np.subtract(self.size, _BORDER))).all(axis=-1))

    def warped(self, homography: Array) -> "View":
        return View(cv2.warpPerspective(self.grey, homography, self.size, borderMode=cv2.BORDER_REPLICATE))


def flow(earlier: Array, guess: Array, now: Array, points: Array, levels: int) -> tuple[Array, Array]:
    """Where the points really are that the homography `guess` puts at `points`, and whether each was found.

    It is Lucas and Kanade's method, on only the part of the frame around them.
    """
    margin = 8 << levels
    corner, end = np.maximum(points.min(axis=0).astype(int) - margin, 0), points.max(axis=0).astype(int) + margin
    after, to_part = (
        now[corner[1] : end[1], corner[0] : end[0]],
        np.array([[1, 0, -corner[0]], [0, 1, -corner[1]], [0, 0, 1]]),
    )
    before = cv2.warpPerspective(earlier, to_part @ guess, after.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
    before = cv2.convertScaleAbs(before, alpha=cv2.mean(after)[0] / max(cv2.mean(before)[0], 1))
    start = (points - corner).astype(np.float32)
    moved, found, _ = cv2.calcOpticalFlowPyrLK(before, after, start, start.copy(), maxLevel=levels, **_FLOW)  # type: ignore[call-overload]
    return moved + corner, (found.ravel() > 0) & (_likeness(before, after, start, moved) > _ALIKE)


def _likeness(before: Array, after: Array, points: Array, moved: Array) -> Array:
    """The correlation of the patch around each point with that where it went."""
    steps = np.mgrid[-6:7:2, -6:7:2].reshape(2, -1).T
    patches = []
    for picture, places in ((before, points), (after, moved)):
        patch = cv2.remap(picture, (places[:, None] + steps).astype(np.float32), None, cv2.INTER_LINEAR).astype(float)
        patch -= patch.mean(axis=1, keepdims=True)
        patches.append(patch / (np.linalg.norm(patch, axis=1, keepdims=True) + 1e-6))
    return np.asarray((patches[0] * patches[1]).sum(axis=1))
