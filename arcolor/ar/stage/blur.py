"""The camera's blur on the object: its motion while the shutter is open, and the lens's softness."""

import math

import numpy as np

from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

MOST_TAPS = 48  # As in shaders/stage/drawn_object.glsl.
_UNSEEN = 0.25  # Pixels. A blur that reaches less far is left out.
_LONGEST = 0.08  # Of the frame's longer side. A longer step is a jump of the spot, and no motion.
# A blur of this variance, in square pixels, hides the steps that one multisampled drawing leaves along an edge.
_HIDES_ALIASING = 0.33
_MOST_DRAWINGS = 4
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


def streak(spot: Spot, lens: Lens, middle: Array, shutter: float) -> Array:
    """How far a point of the spot's frame moves in the picture, in a shutter of so many degrees."""
    if not (spot.earlier and shutter) or all(map(np.array_equal, spot.pose, spot.earlier)):
        return np.zeros(2)
    if not all(map(lens.shows, (spot.pose, spot.earlier))):
        return np.zeros(2)
    now, before = (lens.project(Pose(*each), middle) for each in (spot.pose, spot.earlier))
    is_motion = np.abs(now - before).max() < _LONGEST * max(lens.size)
    return np.asarray((now - before) * is_motion * shutter / 360)


def taps(streak: Array, softness: float) -> Array:
    """Offsets in pixels, of equal weight: along the streak, and over a disc whose deviation is `softness`."""
    length = float(np.linalg.norm(streak))
    if length / 2 + softness < _UNSEEN:
        return np.zeros((1, 2))
    count = min(2 * round(1.2 + length / 4 + 3 * softness**2), MOST_TAPS)
    steps = np.arange(count // 2)
    # Each tap has its opposite, so that the object's middle stays where it is.
    disc = 2 * softness * np.sqrt(((steps + 0.5) * 0.618034) % 1) * np.exp(1j * _GOLDEN_ANGLE * steps)
    half = np.outer((steps + 0.5) / count, streak) + np.c_[disc.real, disc.imag]
    return np.vstack([half, -half])


def drawings_needed(streak: Array, softness: float) -> int:
    """Returns how many drawings of the object must be averaged for smooth edges under that blur."""
    variance = softness**2 + float(streak @ streak) / 12
    return math.ceil(_HIDES_ALIASING / max(variance, _HIDES_ALIASING / _MOST_DRAWINGS))
