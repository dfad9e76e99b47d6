"""Finds on the GPU which tiles the virtual objects touch and the source covers, so that passes can skip the rest."""

from typing import NamedTuple

import numpy as np

from arcolor.arrays import Size
from arcolor.gl.commands import Commands
from arcolor.gl.objects import Uniforms, Variable, ceil_divide
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.source import Defines

TILE = 32  # In pixels, as in shaders/compositor/frames/tiles.glsl.


class Tiles(NamedTuple):
    number: int
    uniforms: Uniforms
    """For shaders/compositor/frames/tiles.glsl."""


def tile_grid(size: Size) -> Size:
    return ceil_divide(size, (TILE, TILE))


def count_tiles(commands: Commands, size: Size, box: Variable, defines: Defines, inputs: Uniforms) -> Tiles:
    """Only the pixels in `box` are looked at."""
    device, grid = commands.device, tile_grid(size)
    cell = device.tuning.count_cell
    defines = {**defines, "CELL_WIDTH": cell[0], "CELL_HEIGHT": cell[1]}
    cells = device.target("cells", ceil_divide(size, cell), dtype="f2", channels=2)
    area = Variable(np.int32, 4)
    commands.call(lambda: area.set(_cells_of(box, cell)))
    commands.clear(cells)
    commands.draw("compositor/frames/count_pixels.frag", cells, defines, inputs, area=area)
    pyramid = Pyramid(device, "tiles", grid, outputs=2, shader="compositor/frames/reduce_tiles.frag")
    commands.draw(
        "compositor/frames/count_tiles.frag", pyramid.base, defines, {"cells": cells.texture, "frame_size": size}
    )
    return Tiles(grid[0] * grid[1], {"tiles": pyramid.base.texture, **pyramid.top(commands).as_uniforms("total")})


def _cells_of(box: Variable, cell: Size) -> tuple[int, ...]:
    x, y, width, height = box.values.tolist()
    left, top, (right, bottom) = x // cell[0], y // cell[1], ceil_divide((x + width, y + height), cell)
    return left, top, right - left, bottom - top
