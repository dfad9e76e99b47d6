"""Finds a pose from points on the ground, and takes the tremor out of it."""

import cv2
import numpy as np

from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

# These are shares of the focal length, so 0.001 is about half a pixel in a small frame.
_NOISE = 0.001
# Errors are shares of the focal length. A point that misses by less than this is always kept. Lower, and noise would
# drop good points. Higher, and a misread marker would tilt the pose.
_STRAY = 0.006
# A pose whose points miss by more than this, in the median, is given up.
_LARGEST_MEDIAN_ERROR = 0.02
# Shifts and turns of about this size, as shares of the distance, are smoothed away as tremor. Lower, and the object
# trembles. Higher, and it lags behind a slow pan.
_SHIFT_TREMOR, _TURN_TREMOR = 0.0006, 0.002


def solve(places: Array, pixels: Array, lens: Lens, last: Pose | None) -> Pose | None:
    """Both are (groups, points, 2). A group that disagrees with the rest, such as a moved marker, is left out."""
    pose = _fit(places, pixels, lens, last)
    if not pose:
        return None
    errors = _errors(pose, places, pixels, lens)
    kept = errors < max(_STRAY, 3 * float(np.median(errors)))
    if not kept.all() and places[kept].size >= 8:
        return solve(places[kept], pixels[kept], lens, last)
    return pose if np.median(errors) < _LARGEST_MEDIAN_ERROR else None


def _fit(places: Array, pixels: Array, lens: Lens, last: Pose | None) -> Pose | None:
    """A small flat pattern has two poses that look alike. The last one is kept up unless the other is far better."""
    points, seen = np.insert(places.reshape(-1, 2), 2, 0, axis=1), pixels.reshape(-1, 2).astype(float)
    _, turns, positions, _ = cv2.solvePnPGeneric(points, seen, lens.matrix, lens.distortion, flags=cv2.SOLVEPNP_IPPE)
    starts = list(zip(turns, positions, strict=True))
    if last:
        starts.append((cv2.Rodrigues(last.rotation)[0], last.position.reshape(3, 1).copy()))
    refined = (cv2.solvePnPRefineLM(points, seen, lens.matrix, lens.distortion, *start) for start in starts)
    poses = [Pose.from_vectors(*each) for each in refined if np.isfinite(each).all()]

    def badness(pose: Pose) -> float:
        normal = pose.rotation[:, 2]
        # With no last pose, a desk faces up the picture.
        surprise = min(8 * float(np.linalg.norm(normal - last.rotation[:, 2])), 2) if last else 0.3 * normal[1]
        return float((_errors(pose, places, pixels, lens).mean() + _NOISE / 2) * (1 + surprise))

    seen_from_above = [pose for pose in poses if pose.rotation[:, 2] @ pose.position < 0]
    return min(seen_from_above, key=badness, default=None)


def _errors(pose: Pose, places: Array, pixels: Array, lens: Lens) -> Array:
    errors: Array = np.linalg.norm(lens.project(pose, places) - pixels, axis=2).mean(axis=1) / lens.focal
    return errors


def steadied(held: Pose, fresh: Pose) -> Pose:
    """Movements the size of the noise are averaged away, and larger ones followed at once, so that nothing slides."""

    def share(movement: float, tremor: float) -> float:
        return 0.15 + 0.85 * movement**2 / (movement**2 + tremor**2)

    distance = float(np.linalg.norm(fresh.position))
    turn: Array = cv2.Rodrigues(fresh.rotation @ held.rotation.T)[0]
    turn *= share(float(np.linalg.norm(turn)) / distance, _TURN_TREMOR)
    ahead = fresh.position / distance
    nearer = ((fresh.position - held.position) @ ahead) * ahead
    sideways = fresh.position - held.position - nearer
    sideways *= share(float(np.linalg.norm(sideways)) / distance, _SHIFT_TREMOR)
    nearer *= share(float(np.linalg.norm(nearer)) / distance**2, _TURN_TREMOR / 2)
    return Pose(cv2.Rodrigues(turn)[0] @ held.rotation, held.position + sideways + nearer)
