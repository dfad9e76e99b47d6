"""Finds the rectangle around what a render shows."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel


@kernel
def extent_of_bytes(rgba: Array, channels: Array, /) -> Array:
    """Returns the x, y, width and height of the pixels that are not zero in any of the flagged channels, or zeros."""
    bits = (channels * 255).astype(np.uint8).view(np.uint32)
    return extent_of_flags(np.ascontiguousarray(rgba).view(np.uint32)[..., 0] & bits > 0)


def extent_of_flags(flags: Array) -> Array:
    rows = np.flatnonzero(flags.any(axis=1))
    if not len(rows):
        return np.zeros(4, np.int64)
    columns = np.flatnonzero(flags[rows[0] : rows[-1] + 1].any(axis=0))
    return np.array([columns[0], rows[0], columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1], np.int64)
