"""Averages `real` and the camera over the same small blocks, which forgives a model that is a few pixels off."""

from functools import partial
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.camera.regression import Pairs, edge_weight
from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.frames.lattice import thinned
from arcolor.gl.commands import Commands
from arcolor.gl.objects import ceil_divide
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.readback import Decode, Measurement

_ACROSS = 90  # About this many blocks span the frame's longer side.
_ROWS = 4  # By default, this many rows of a block are read.
_MOST = 32, 24  # At most this many blocks are used. More take longer and fit no better.
_FETCHES = 8  # For a pixel, at most.


class Blocks(NamedTuple):
    pairs: Pairs | None
    """None if the model covers nothing."""
    share: float = 0.0
    """Of the frame, that the model covers."""


def average_blocks(frame: Frame) -> Measurement[Blocks]:
    commands, stride = Commands(frame.device), frame.sampling.stride
    side = 4 * max(1, round(max(frame.size) / _ACROSS / 4))
    step = stride or 1, stride or side // _ROWS
    blocks = frame.blocks(commands, side, step[1], _MOST)
    # An invocation sums a part of a block, and a pyramid the parts.
    pixels = frame.device.tuning.fetches // _FETCHES
    part = min(side, pixels), min(side, max(pixels // side, 1) * step[1])
    parts = ceil_divide((side, side), part)
    pyramid = Pyramid(frame.device, "blocks", parts, panes=blocks.grid, outputs=2)
    uniforms = {**blocks.uniforms, "side": side, "stride": step, "part_size": part, "parts": parts}
    commands.draw(
        "compositor/passes/blocks/sum_blocks.frag", pyramid.base, {**blocks.defines, "SKIP": step[0] > 1}, uniforms
    )
    top = pyramid.top(commands)
    commands.flush()
    commands.call(frame.prepare)

    def run() -> Decode[Blocks]:
        commands.run()
        grid = ceil_divide(frame.size, (side, side))
        return partial(_decode, grid, step[0] * step[1] / side**2, blocks.chosen())

    return Measurement(top, run)


def _decode(grid: Size, sample_share: float, chosen: tuple[Array, int] | None, sums: Array) -> Blocks:
    """`sample_share` is how much of a block one sample stands for."""
    sums = sums.reshape(2, -1, 4)
    covered = (sums[0, :, 3] > 1e-4 / sample_share).nonzero()[0]
    if not len(covered):
        return Blocks(None)
    share = float(sums[0, covered, 3].sum()) * sample_share / (grid[0] * grid[1])
    used = places = thinned(covered, _MOST[0] * _MOST[1])
    if chosen:
        places, share = chosen[0][used], share * chosen[1] / len(chosen[0])
    sums = np.ascontiguousarray(sums.take(used, axis=1).transpose(0, 2, 1))
    (real, camera), squares = sums[:, :3] / sums[0, 3], sums[1, 3] / sums[0, 3]
    variance = (squares - (real * real).sum(axis=0)) / 3
    row, column = np.divmod(places, grid[0])
    position = np.array([(column + 0.5) / grid[0], (row + 0.5) / grid[1]], np.float32)
    return Blocks(Pairs(real, camera, sums[0, 3] * sample_share * edge_weight(variance), position), share)
