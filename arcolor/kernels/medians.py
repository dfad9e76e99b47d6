"""Medians, which NumPy is slow to find in small arrays. Of an even number of values, they take the upper middle one."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel


@kernel
def medians(rows: Array, /) -> Array:
    """Returns the median of each row in float32. NaN is left out, and a row that has nothing else gives NaN."""
    ordered = np.sort(rows.astype(np.float32), axis=1)
    return np.asarray(ordered[np.arange(len(rows)), np.count_nonzero(~np.isnan(rows), axis=1) // 2])


@kernel
def compare_thumbnails(before: Array, after: Array, /) -> tuple[float, float, float]:
    """Measures the change between two thumbnails of (height, width, 4), by the channel that has changed most.

    Returns the median change; the distance from the median within which three quarters of the pixels stay; and the
    change of the mean. The first two look at every third pixel of every third row.
    """
    changes = (after - before)[..., :3].astype(np.float32)
    sampled = changes[1::3, 1::3].reshape(-1, 3)
    middles = np.sort(sampled, axis=0)[len(sampled) // 2]
    spread = np.sort(np.abs(sampled - middles).max(axis=1))[3 * len(sampled) // 4]
    return float(np.abs(middles).max()), float(spread), float(np.abs(changes.mean(axis=(0, 1), dtype=float)).max())
