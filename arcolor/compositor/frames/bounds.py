"""Finds in arrays of bytes where the virtual objects and the source are, so that only those parts go to the GPU."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from arcolor.arrays import Array
from arcolor.compositor.frames.buffers import Layout
from arcolor.gl.objects import Rect
from arcolor.kernels.extents import extent_of_bytes, extent_of_flags

_SOME_ALPHA = 1 << 24  # The least RGBA word that covers anything.
_ALPHA, _ALL_CHANNELS = np.arange(4) == 3, np.ones(4, bool)


class Bounds:
    """Of one frame. Holds all that shaders/compositor/frames/count_pixels.frag finds, and at times a little more."""

    def __init__(self, layouts: Mapping[str, Layout], pixels: Mapping[str, Array], linear: bool) -> None:
        self._layouts, rendered = layouts, layouts["rendered"]
        self._emits = linear and rendered.premultiplied and rendered.channels == 4
        self._render = pixels["rendered"]
        self._pixels = {role: array[::-1] if layouts[role].flipped else array for role, array in pixels.items()}
        self._coverage: Array | None = None
        self._touched: Rect | None = None

    def coverage(self) -> Array:
        """Whether the source covers each pixel."""
        if self._coverage is None:
            self._coverage = self._covers(1)
        return self._coverage

    def touched(self) -> Rect:
        """What the virtual objects affect."""
        if not self._touched:
            self._touched = self._find_touched()
        return self._touched

    def covered_rows(self) -> slice:
        return (_bounds(self.coverage()) if "real" in self._pixels else self.touched()).slices[0]

    def covered_blocks(self, side: int, row_step: int) -> Array:
        """The indices of the square blocks where the source covers anything on every `row_step`-th row."""
        (width, height), rows = self._layouts["camera"].size, side // row_step
        flags = np.zeros((-(-height // side) * rows, -(-width // side) * side), bool)
        flags[: -(-height // row_step), :width] = self._covers(row_step)
        # Four flags to a word: several times faster than any() along a short axis.
        fours = np.bitwise_or.reduce(flags.view(np.uint32).reshape(len(flags) // rows, rows, -1), axis=1)
        return np.flatnonzero(reduce(np.bitwise_or, (fours[:, offset :: side // 4] for offset in range(side // 4))))

    def _find_touched(self) -> Rect:
        layout = self._layouts["rendered"]
        if layout.channels == 4 and source_roles(self._layouts) == ["rendered"]:
            x, y, width, height = extent_of_bytes(self._render, _ALL_CHANNELS if self._emits else _ALPHA).tolist()
            return Rect(x, layout.size[1] - y - height if layout.flipped and height else y, width, height)
        flags = self._changed() if "real" in self._pixels else self.coverage()
        return _bounds(flags | (_words(self._pixels["rendered"]) > 0) if self._emits else flags)

    def _changed(self) -> Array:
        rendered, real = (self._layouts[role]._replace(flipped=False) for role in ("rendered", "real"))
        if rendered != real or real.channels != 4:  # Equal bytes need not be equal pixels.
            return np.ones(real.size[::-1], bool)
        changed: Array = _words(self._pixels["rendered"]) != _words(self._pixels["real"])
        if "mask" in self._pixels:
            changed |= self._pixels["mask"][..., 0] > 0
        return changed

    def _covers(self, row_step: int) -> Array:
        covered: Array
        source = {role: self._pixels[role][::row_step] for role in source_roles(self._layouts)}
        pixels = source["real" if "real" in source else "rendered"]
        if pixels.shape[2] == 4:
            covered = _words(pixels) >= _SOME_ALPHA
        elif "real" in source:
            covered = pixels[..., 0] | pixels[..., 1] | pixels[..., 2] > 0
        else:
            covered = np.ones(pixels.shape[:2], bool)
        return covered & (source["mask"][..., 0] > 0) if "mask" in source else covered


def source_roles(roles: Mapping[str, object]) -> list[str]:
    return ["real"] if "real" in roles else [role for role in ("rendered", "mask") if role in roles]


def _words(rgba: Array) -> Array:
    return rgba.view("<u4")[..., 0]


def _bounds(flags: Array) -> Rect:
    return Rect(*extent_of_flags(flags).tolist())
