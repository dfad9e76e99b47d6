"""Finds on the GPU which tiles the virtual objects touch and the source covers, so that passes can skip the rest."""

from arcolor.gl.objects import Size, Target
from arcolor.gl.pyramid import Pyramid
from arcolor.stages.frame import Frame

TILE, _CELL = 32, (8, 4)  # In pixels, as in shaders/include/tiles.glsl.


def tile_grid(frame: Frame) -> Size:
    return -(-frame.size[0] // TILE), -(-frame.size[1] // TILE)


class Tiles:
    def __init__(self, frame: Frame) -> None:
        device, grid = frame.device, tile_grid(frame)
        cells = device.target(
            "cells", (-(-frame.size[0] // _CELL[0]), -(-frame.size[1] // _CELL[1])), dtype="f2", channels=2
        )
        device.run("count_pixels.frag", cells, frame.defines, **frame.upload())
        self._pyramid = Pyramid(device, "reduce_sum.frag", "tiles", grid, outputs=2)
        device.run(
            "count_tiles.frag", self._pyramid.base, {"PACKED": False}, cells=cells.texture, frame_size=frame.size
        )
        self.counts = self._pyramid.base.texture
        """A texel a tile: how many of its pixels the source covers, and how many the virtual objects affect."""
        self.number = grid[0] * grid[1]

    def total(self) -> Target:
        """One texel, with the same counts for the whole frame, and the box around the source."""
        return self._pyramid.top()
