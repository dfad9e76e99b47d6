"""Finds the patches around one view's points in another."""

import cv2
import numpy as np

from arcolor.ar.analysis.motion.view import View
from arcolor.arrays import Array

# A patch counts as found above this correlation. Lower, and a hand over it would pass. Higher, and a blurred frame
# would lose it.
_ALIKE = 0.65
_FLOW = {"winSize": (13, 13), "criteria": (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 10, 0.03)}
_PATCH = np.mgrid[-6:7:2, -6:7:2].reshape(2, -1).T.astype(np.float32)
FEWEST = 8  # Points that fit a homography with some to spare.


def follow(earlier: View, now: View, warp: Array, points: Array, guesses: Array, levels: int) -> tuple[Array, Array]:
    """Where each point is, by Lucas and Kanade's method, and whether it was found.

    The earlier view is first put through the homography `warp`, so that its patches have the right turn and size.
    """
    starts = mapped(warp, points).astype(np.float32)
    places, is_found = guesses.copy(), now.holds(guesses) & now.holds(starts)
    if not is_found.any():
        return places, is_found
    before, starts = earlier.contrast, starts[is_found]
    if not np.array_equal(warp, np.eye(3)):
        before = cv2.warpPerspective(before, warp, now.size, borderMode=cv2.BORDER_REPLICATE)
    ends, has_converged, _ = cv2.calcOpticalFlowPyrLK(  # type: ignore[call-overload]
        before,
        now.contrast,
        starts,
        guesses[is_found].astype(np.float32),
        maxLevel=levels,
        flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        **_FLOW,
    )
    places[is_found] = ends = ends.reshape(-1, 2)
    likeness = (_patches(before, starts) * _patches(now.contrast, ends)).sum(axis=1)
    is_found[is_found] = (has_converged.ravel() > 0) & (likeness > _ALIKE) & now.holds(ends)
    return places, is_found


def recognise(earlier: View, now: View) -> Array | None:
    """The homography between two views of one place, with nothing known of how the camera has moved."""
    (points, codes), (now_points, now_codes) = earlier.descriptors, now.descriptors
    if codes is None or now_codes is None or min(len(codes), len(now_codes)) < FEWEST:
        return None
    candidates = cv2.BFMatcher(cv2.NORM_HAMMING).knnMatch(codes, now_codes, k=2)
    pairs = np.array(
        [(best.queryIdx, best.trainIdx) for best, other in candidates if best.distance < 0.8 * other.distance]
    )
    if len(pairs) < 2 * FEWEST:
        return None
    fitted = fit_homography(points[pairs[:, 0]], now_points[pairs[:, 1]], 6)
    return fitted[0] if fitted and fitted[1].sum() >= 1.5 * FEWEST else None


def fit_homography(before: Array, after: Array, tolerance: float) -> tuple[Array, Array] | None:
    """The one that most points follow, and which those are. None if no camera could have done it."""
    if len(before) < FEWEST:
        return None
    homography, follows = cv2.findHomography(before, after, cv2.USAC_DEFAULT, tolerance, maxIters=300)
    if homography is None or follows.sum() < FEWEST:
        return None
    stretches = np.linalg.svd(local_affine(homography, before[follows.ravel() > 0].mean(axis=0)), compute_uv=False)
    return (homography, follows.ravel() > 0) if 0.25 < stretches[1] <= stretches[0] < 4 else None


def mapped(homography: Array, points: Array) -> Array:
    homogeneous = points @ homography[:, :2].T + homography[:, 2]
    depths = homogeneous[..., 2:]
    return np.asarray(homogeneous[..., :2] / np.where(np.abs(depths) < 1e-9, 1e-9, depths))


def local_affine(homography: Array, point: Array) -> Array:
    """The 2x2 derivative there."""
    return np.asarray((mapped(homography, point + np.eye(2)) - mapped(homography, point)).T)


def _patches(picture: Array, places: Array) -> Array:
    """Each with a mean of 0 and a length of 1."""
    patches = cv2.remap(picture, places[:, None] + _PATCH, None, cv2.INTER_LINEAR).astype(np.float32)
    patches -= patches.mean(axis=1, keepdims=True)
    return np.asarray(patches / (np.linalg.norm(patches, axis=1, keepdims=True) + 1e-6))
