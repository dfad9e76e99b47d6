"""The pixels that are measured by default: those with (x + PITCH * y) % period == 0.

A square grid sees only one colour of stripes or of a checkerboard, and random samples are noisy. With these prime
periods the lattice meets every row, column and diagonal equally often, and is close to evenly spaced. The period
follows from how many pixels are covered, so a small object is measured whole.
"""

import bisect
import functools

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.compositor.frames.tiles import TILE

PITCH = TILE + 1
PERIODS = (1, 5, 7, 13, 19, 23, 29, 41, 53, 79, 109, 151, 211, 281)
# At a density of 1, at least this many pixels are measured. Fewer strayed past 0.5 CIEDE2000 on photographs with
# small bright lights.
CAMERA_SAMPLES, SOURCE_SAMPLES = 14_000, 8_000


def period(pixels: int, samples: float) -> int:
    """The longest that still takes `samples` of `pixels`."""
    return PERIODS[max(bisect.bisect_right(PERIODS, pixels // samples) - 1, 0)]


def most_samples(size: Size) -> int:
    area = size[0] * size[1]
    return max(min(area, 2 * PERIODS[1] * CAMERA_SAMPLES), 2 * area // PERIODS[-1])


@functools.lru_cache(maxsize=32)
def members(size: Size, period: int) -> Array:
    """Whether each pixel is on the lattice. Every row is a view of the same run, further along."""
    run = np.arange(size[0] + PITCH * size[1]) % period == 0
    return np.ndarray(size[::-1], bool, run, strides=(PITCH, 1))


def thinned(items: Array, most: int) -> Array:
    """No more than `most` of them, evenly spaced."""
    return items if len(items) <= most else items[np.arange(most) * len(items) // most]
