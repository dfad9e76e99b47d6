"""A spot meter: the colour at one pixel, with less noise than that pixel has."""

import numpy as np

from arcolor.arrays import Array

REACH = 4  # Pixels each way.
_PAPER = 0.8  # The share of the patch that may be print or shade. The rest is more than a glint would fill.
_SAME_THING = 0.05  # In sRGB. A neighbour that differs more from the middle is print, or what lies beside the paper.


def spot_colour(texels: Array) -> Array | None:
    """From the patch around it, of sRGB and of how far each pixel is in view. None if it is hidden."""
    middle = texels[REACH - 1 : REACH + 2, REACH - 1 : REACH + 2].reshape(-1, 4)
    middle, around = (each[each[:, 3] > 0.9, :3] for each in (middle, texels.reshape(-1, 4)))
    if not len(middle):
        return None
    # The pixel may have hit print, and the paper is then the brighter part of what is around it.
    typical = max(_ranked(middle, 0.5), _ranked(around, _PAPER), key=np.sum)
    return np.asarray(around[np.abs(around - typical).max(axis=1) < _SAME_THING].mean(axis=0))


def _ranked(colours: Array, share: float) -> Array:
    """The one that so large a share of them is darker than."""
    return np.asarray(colours[np.argsort(colours.sum(axis=1))[int(share * len(colours))]])
