"""A spot meter: the colour at one pixel, with less noise than that pixel has."""

import numpy as np

from arcolor.arrays import Array

REACH = 4  # Pixels each way.
_SAME_THING = 0.05  # In sRGB. A neighbour that differs more from the middle is print, or what lies beside the paper.


def spot_colour(texels: Array) -> Array | None:
    """From the patch around it, of sRGB and of how far each pixel is in view. None if it is hidden."""
    middle = texels[REACH - 1 : REACH + 2, REACH - 1 : REACH + 2].reshape(-1, 4)
    middle, around = (each[each[:, 3] > 0.9, :3] for each in (middle, texels.reshape(-1, 4)))
    if not len(middle):
        return None
    typical = middle[np.argsort(middle.sum(axis=1))[len(middle) // 2]]
    return np.asarray(around[np.abs(around - typical).max(axis=1) < _SAME_THING].mean(axis=0))
