"""Uses the geometry of an earlier solve again, once it is known to be of this clip."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arcolor.ar.analysis.offline.proxies import Proxies
from arcolor.ar.estimate import Estimate
from arcolor.arrays import Array
from arcolor.errors import ArgumentError

# Signatures must correlate this well, in the median. Another grade or codec keeps them above the first. A still camera
# also serves for another take of its view, in which people stand elsewhere.
_SAME_CLIP, _SAME_VIEW = 0.9, 0.6
_NOISE = 2.0  # Levels. Two frames that are both flatter than this count as alike.


def reused(
    camera: Sequence[Estimate], proxies: Proxies, times: Array, place: tuple[int, int] | None, place_frame: int
) -> list[Estimate]:
    """Returns the camera's estimates, with the spot moved over its surface if another is named."""
    _check_clip(camera, proxies)
    shift, named = np.zeros(3), camera[place_frame]
    if place:
        ray = named.lens.rays(np.array(place, float))
        if not named.spot or (ray @ np.linalg.pinv(named.spot.pose.homography)[2]) <= 0:
            raise ArgumentError(f"In frame {place_frame}, that pixel does not show the solved camera's surface.")
        shift[:2] = named.spot.pose.on_ground(ray)
    points = None if named.points is None else named.points - shift
    spots = [each.spot and each.spot.shifted(shift) for each in camera]
    return [
        replace(each, spot=spot, seconds=seconds, points=points, matte=None)
        for each, spot, seconds in zip(camera, spots, times.tolist(), strict=True)
    ]


def _check_clip(camera: Sequence[Estimate], proxies: Proxies) -> None:
    if not camera:
        raise ArgumentError("camera is empty.")
    if len(camera) != len(proxies) or camera[0].lens.size != proxies.full_size:
        counts = len(camera), *camera[0].lens.size, len(proxies), *proxies.full_size
        raise ArgumentError("The camera was solved for {} frames of {}x{}, but these are {} of {}x{}.".format(*counts))
    pairs = zip((each.signature for each in camera), proxies.signatures, strict=True)
    likenesses = [_likeness(then, now) for then, now in pairs if then is not None]
    is_still = all(each.state != "following" for each in camera)
    if likenesses and np.median(likenesses) < (_SAME_VIEW if is_still else _SAME_CLIP):
        raise ArgumentError(
            "The camera was solved for another clip, whose frames do not look like these. Solve this one."
        )


def _likeness(first: Array, second: Array) -> float:
    (first_variance, covariance), (_, second_variance) = np.cov(first.ravel(), second.ravel()) + _NOISE**2
    return float(covariance / np.sqrt(first_variance * second_variance))
