"""Reduces the camera frame to about a hundred pixels across, for the CPU to follow the camera by."""

from functools import partial

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.following.view import SMALLEST
from arcolor.compositor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.readback import Computed, Decode, Measurement
from arcolor.kernels.thumbnails import average_cells

_ACROSS, _ROWS = 90, 4  # About this many cells span the frame's longer side. This many rows of each are read.
_FETCHES = 24  # For a row of a cell, at most.


def reduce_camera(frame: Frame) -> Measurement[Array] | Computed[Array]:
    """(height, width, 4): sRGB, and the share of each cell that is neither hidden nor broken."""
    side = min(_cell_side(max(frame.size) / _ACROSS), 4 * (min(frame.size) // 4) or 1)
    step = max(side // _ROWS, 1)
    if frame.layouts["camera"].dtype is np.uint8 and "occlusion" not in frame.layouts:
        return Computed(partial(_on_the_cpu, frame, side, step))
    return _on_the_gpu(frame, side, step)


def _on_the_cpu(frame: Frame, side: int, step: int) -> Array:
    """For an array of bytes, this takes less time than uploading it would."""
    layout = frame.layouts["camera"]
    thumbnail = average_cells(frame.array("camera"), side, step, layout.flipped)
    return _large_enough(thumbnail.take((2, 1, 0, 3), axis=2) if layout.bgr else thumbnail)


def _on_the_gpu(frame: Frame, side: int, step: int) -> Measurement[Array]:
    commands, rows = Commands(frame.device), side // step
    size = frame.size[0] // side, frame.size[1] // side
    parts = -(-rows // (frame.device.tuning.fetches // _FETCHES))
    defines, uniforms = frame.rows(commands, step, ("camera", "occlusion"))
    pyramid = Pyramid(frame.device, "thumbnail", (1, parts), panes=size)
    defines = {**defines, "SIDE": side, "STEP": step}
    commands.draw("compositor/passes/thumbnail/sum_cells.frag", pyramid.base, defines, {**uniforms, "parts": parts})
    top = pyramid.top(commands)
    commands.flush()
    commands.call(frame.prepare)

    def run() -> Decode[Array]:
        commands.run()
        return partial(_decode, rows * min(side, 8))

    return Measurement(top, run)


def _decode(samples: int, sums: Array) -> Array:
    thumbnail: Array = sums[0] * np.float32(1 / samples)
    if (seen := thumbnail[..., 3:]).min() < 0.999:
        thumbnail[..., :3] /= np.maximum(seen, 1e-3)
    return _large_enough(thumbnail)


def _large_enough(thumbnail: Array) -> Array:
    for axis in (0, 1):
        if thumbnail.shape[axis] < SMALLEST:
            thumbnail = thumbnail.repeat(-(-SMALLEST // thumbnail.shape[axis]), axis)
    return thumbnail


def _cell_side(wanted: float) -> int:
    """1, 2 or a multiple of 4, so that no cell starts in the middle of the pixels that are packed together."""
    if wanted > 3:
        return 4 * round(wanted / 4)
    return 2 if wanted > 1.5 else 1
