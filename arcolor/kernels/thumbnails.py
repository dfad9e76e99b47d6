"""Reduces a frame of bytes to a thumbnail."""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.dispatch import kernel


@kernel
def average_cells(pixels: Array, side: int, step: int, is_flipped: bool, /) -> Array:
    """Returns the mean of each square cell of a frame, as (rows, columns, 4) floats from 0 to 1 with an alpha of 1.

    It reads the pixels that shaders/compositor/passes/thumbnail/sum_cells.frag does: every `step`-th row, and in each
    row of a cell one or two runs of up to four pixels. A fourth channel is ignored.
    """
    rows, columns = len(pixels) // side, pixels.shape[1] // side
    runs = 1 if side < 8 else 2
    starts = [(2 * run + 1) * side // (2 * runs) // 4 * 4 for run in range(runs)]
    across = [start + lane for start in starts for lane in range(min(side, 4))]
    upright = pixels[::-1] if is_flipped else pixels
    row_sums = upright[: rows * side].reshape(rows, side, -1)[:, ::step].sum(axis=1, dtype=np.uint32)
    cells = row_sums.reshape(rows, *pixels.shape[1:])[:, : columns * side, :3].reshape(rows, columns, side, 3)
    thumbnail = np.ones((rows, columns, 4), np.float32)
    thumbnail[..., :3] = sum(cells[:, :, x] for x in across) / (255 * len(across) * len(range(0, side, step)))
    return thumbnail
