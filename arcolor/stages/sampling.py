"""Chooses the pixels to measure, and lays them out for shaders/include/samples.glsl.

By default they are those with (x + PITCH * y) % period == 0. A square grid sees only one colour of stripes or of a
checkerboard, and random samples are noisy. With these prime periods the lattice meets every row, column and diagonal
equally often, and is close to evenly spaced. The period follows from how many pixels are covered, so a small object
is measured whole.
"""

import bisect
import functools
from typing import Any, NamedTuple

import numpy as np

from arcolor.gl.objects import Array, Rect, Size, Texture
from arcolor.gl.source import Defines
from arcolor.stages.bounds import Bounds, is_covered
from arcolor.stages.buffers import Buffer
from arcolor.stages.frame import PACK, Frame
from arcolor.stages.tiles import TILE, Tiles, tile_grid

PITCH = TILE + 1
PERIODS = (1, 5, 7, 13, 19, 23, 29, 41, 53, 79, 109, 151, 211, 281)
# At a density of 1, at least this many pixels are measured. Fewer strayed past 0.5 CIEDE2000 on photographs with
# small bright lights.
CAMERA_SAMPLES, SOURCE_SAMPLES = 14_000, 8_000

_LIST_GRID = 8, 8  # The fragments that share a list of samples; each takes a column of its texture.
_LIST_ROW = _LIST_GRID[0] * _LIST_GRID[1] * PACK


class Samples(NamedTuple):
    grid: Size
    """Of cells, each with its share of the samples."""
    defines: Defines
    uniforms: dict[str, Any]
    most: int
    """That there can be of either image in a frame of this size."""

    def plus(self, uniforms: dict[str, Any]) -> "Samples":
        return Samples(self.grid, self.defines, self.uniforms | uniforms, self.most)


def on_grid(frame: Frame, stride: int) -> Samples:
    """Every `stride`-th pixel each way."""
    defines: Defines = {**frame.defines, "SAMPLES": "samples/grid.glsl"}
    count = -(-frame.size[0] // stride) * -(-frame.size[1] // stride)
    return Samples(tile_grid(frame), defines, frame.upload() | {"stride": stride}, count)


def camera_on_lattice(frame: Frame, density: float) -> Samples:
    """The lattice, picked by the GPU from the whole frame."""
    defines: Defines = {**frame.defines, "SAMPLES": "samples/lattice.glsl", "PERIODS": len(PERIODS)}
    period = _period(frame.size[0] * frame.size[1], density * CAMERA_SAMPLES)
    most = _most_samples(frame)
    return Samples(tile_grid(frame), defines, frame.upload() | {"camera_period": period, "most_samples": most}, most)


def source_on_lattice(tiles: Tiles, density: float) -> dict[str, Any]:
    totals = tiles.total().as_uniforms("total")
    return {"tiles": tiles.counts, **totals, "periods": list(PERIODS), "source_samples": density * SOURCE_SAMPLES}


def camera_listed(frame: Frame, density: float) -> Samples:
    """The same lattice, picked from the array so that the rest of it need not be uploaded."""
    camera = frame.buffers["camera"]
    period = _period(frame.size[0] * frame.size[1], density * CAMERA_SAMPLES)
    picked = camera.stored.take(_camera_bytes(frame.size, camera.channels, camera.flipped, period))
    uniforms = {
        "camera": _upload(frame, "camera", picked),
        "camera_list": (len(picked), period),
        "list_columns": frame.size[0] // period,
        "frame_size": frame.size,
    }
    defines: Defines = {**frame.defines, "SAMPLES": "samples/list.glsl", "LISTED": True}
    return Samples(_LIST_GRID, defines, uniforms, _most_samples(frame))


def source_listed(frame: Frame, bounds: Bounds, density: float) -> dict[str, Any]:
    period = _period(bounds.covered_count, density * SOURCE_SAMPLES)
    picked = {role: _pick(frame.buffers[role], bounds.covered, period) for role in bounds.source}
    covered = is_covered(*picked.values())
    textures = {role: _upload(frame, role, words.compress(covered)) for role, words in picked.items()}
    return {**textures, "source_list": (int(np.count_nonzero(covered)), period)}


def _most_samples(frame: Frame) -> int:
    area = frame.size[0] * frame.size[1]
    return max(min(area, 2 * PERIODS[1] * CAMERA_SAMPLES), 2 * area // PERIODS[-1])


def _period(pixels: int, samples: float) -> int:
    """The longest that still takes `samples` of `pixels`."""
    return PERIODS[max(bisect.bisect_right(PERIODS, pixels // samples) - 1, 0)]


def _lattice(region: Rect, size: Size, flipped: bool, period: int) -> Array:
    """Where in an image's memory the lattice's pixels within `region` are."""
    rows = np.arange(region.y, region.y + region.height)
    first = (-region.x - PITCH * rows) % period
    starts = (size[1] - 1 - rows if flipped else rows) * size[0] + (region.x + first)
    whole, rest = divmod(region.width, period)  # Rows that start early enough have room for one more.
    regular = starts[:, None] + np.arange(0, whole * period, period)
    return np.concatenate([regular.ravel(), starts[first < rest] + whole * period])


@functools.lru_cache(maxsize=8)
def _camera_bytes(size: Size, channels: int, flipped: bool, period: int) -> Array:
    indices: Array = np.add.outer(_lattice(Rect(0, 0, *size), size, flipped, period) * channels, np.arange(channels))
    return indices


def _pick(buffer: Buffer, region: Rect, period: int) -> Array:
    """One number a pixel."""
    return buffer.stored.view(f"<u{buffer.channels}").take(_lattice(region, buffer.size, buffer.flipped, period))


def _upload(frame: Frame, role: str, pixels: Array) -> Texture:
    texels = np.zeros((len(pixels) // _LIST_ROW + 1, _LIST_ROW // PACK, frame.buffers[role].channels), np.uint32)
    np.ndarray(pixels.shape, pixels.dtype, texels)[...] = pixels
    # Room for the longest list that a frame of this size can give, so that the texture is never made anew.
    longest = max(_most_samples(frame), len(pixels))
    return frame.device.upload(f"{role} samples", texels, (_LIST_ROW // PACK, longest // _LIST_ROW + 1))
