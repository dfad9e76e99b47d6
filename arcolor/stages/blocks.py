"""Averages `real` and the camera over the same small blocks, which forgives a model that is a few pixels off."""

from typing import Any, NamedTuple

import numpy as np

from arcolor.gl.objects import Array, Size, Target, Texture
from arcolor.stages.frame import PACK, Frame
from arcolor.stages.survey import Survey

_ACROSS = 90  # About this many blocks span the frame's longer side.
_ROWS = 4  # By default, this many rows of a block are read.
_CHOSEN = 32, 24  # At most this many blocks are used. More take longer and fit no better.
_MOST = _CHOSEN[0] * _CHOSEN[1]
_ROLES = ("camera", "real", "occlusion")


class Blocks(NamedTuple):
    """Some of the blocks that the model covers, along the last axis, in float32."""

    real: Array
    camera: Array
    coverage: Array
    variance: Array
    """Of `real` within the block."""
    position: Array
    """x and y, from 0 to 1."""
    share: float
    """Of the frame, that the model covers."""


class Layout(NamedTuple):
    """Which blocks a target holds."""

    grid: Size
    chosen: Array | None
    """Their indices in the grid, or None for the whole grid."""
    covered: int = 0
    """How many they were chosen from."""


def average_blocks(survey: Survey) -> tuple[Target, Layout]:
    frame, bounds = survey.frame, survey.bounds
    side = PACK * max(1, round(max(frame.size) / _ACROSS / PACK))
    stride = survey.stride or 1, survey.stride or side // _ROWS
    layout = Layout((-(-frame.size[0] // side), -(-frame.size[1] // side)), None)
    region = frame.whole
    uniforms: dict[str, Any] = {}
    if bounds and not survey.stride:  # Then the GPU need only average the blocks that will be used.
        covered, region = bounds.covered_blocks(side, stride[1])
        layout = Layout(layout.grid, _thinned(covered), len(covered))
        uniforms["chosen"] = _upload_places(frame, layout)
    elif not bounds:
        uniforms["reaches"] = survey.tiles.total().textures[1]
    uniforms |= frame.upload(region, _ROLES)
    listed = layout.chosen is not None
    target = frame.device.target("chosen blocks" if listed else "blocks", _CHOSEN if listed else layout.grid, outputs=2)
    defines = frame.defines | {"SKIP_COLUMNS": stride[0] > 1, "CHOSEN": listed, "BOXED": not bounds}
    frame.device.run("average_blocks.frag", target, defines, region=region, side=side, stride=stride, **uniforms)
    survey.work_ahead()
    return target, layout


def decode(texels: Array, layout: Layout) -> Blocks | None:
    """From what was read back of the target. None if the model covers nothing."""
    texels = texels.reshape(2, -1, 4)
    covered = (texels[0, :, 3] > 1e-4).nonzero()[0]
    if not len(covered):
        return None
    share = float(texels[0, :, 3].sum()) / (layout.grid[0] * layout.grid[1])
    used = places = _thinned(covered)
    if layout.chosen is not None:
        places, share = layout.chosen[used], share * layout.covered / len(layout.chosen)
    real, camera = np.ascontiguousarray(texels.take(used, axis=1).transpose(0, 2, 1))
    row, column = np.divmod(places, layout.grid[0])
    position = np.array([(column + 0.5) / layout.grid[0], (row + 0.5) / layout.grid[1]], np.float32)
    return Blocks(real[:3], camera[:3], real[3], camera[3], position, share)


def _thinned(indices: Array) -> Array:
    return indices if len(indices) <= _MOST else indices[np.arange(_MOST) * len(indices) // _MOST]


def _upload_places(frame: Frame, layout: Layout) -> Texture:
    assert layout.chosen is not None
    places = np.full((_MOST, 2), max(layout.grid), np.float32)  # Beyond the frame, where a block is empty.
    places[: len(layout.chosen), 1], places[: len(layout.chosen), 0] = np.divmod(layout.chosen, layout.grid[0])
    return frame.device.upload("chosen blocks", places.reshape(*_CHOSEN[::-1], 2))
