"""Finds on the GPU which tiles the virtual objects touch and the source covers, so that passes can skip the rest."""

from typing import NamedTuple

from arcolor.gl.objects import Size, Target, Texture
from arcolor.gl.pyramid import Pyramid
from arcolor.stages.frame import Frame

TILE = 32  # Pixels a side, as in shaders/include/tiles.glsl.


class Tiles(NamedTuple):
    counts: Texture
    """A texel a tile: how many of its pixels the source covers, and how many the virtual objects affect."""
    total: Target
    """One texel, with the same for the whole frame, and the box around the source."""


def tile_grid(frame: Frame) -> Size:
    return -(-frame.size[0] // TILE), -(-frame.size[1] // TILE)


def count_tiles(frame: Frame) -> Tiles:
    pyramid = Pyramid(frame.device, "reduce_sum.frag", "tiles", tile_grid(frame), outputs=2)
    frame.device.run("count_tiles.frag", pyramid.base, frame.defines, **frame.upload())
    return Tiles(pyramid.base.texture, pyramid.top())
