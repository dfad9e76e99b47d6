"""Finds in arrays of bytes where the virtual objects and the source are, so that only those parts go to the GPU."""

from functools import cached_property, reduce

import numpy as np

from arcolor.gl.objects import Array, Rect
from arcolor.stages.frame import Frame

_SOME_ALPHA = 1 << 24  # The least RGBA word that covers anything.


def is_covered(words: Array, mask: Array | None = None) -> Array:
    return words >= _SOME_ALPHA if mask is None else (words >= _SOME_ALPHA) & (mask > 0)


class Bounds:
    """Agrees with count_pixels.frag, except that a change of a hidden colour counts as touching a pixel."""

    def __init__(self, frame: Frame) -> None:
        self._words = {
            role: buffer.array.view(f"<u{buffer.channels}")[..., 0]
            for role, buffer in frame.buffers.items()
            if role in ("rendered", "real", "mask")
        }
        self.source = ("real",) if frame.differential else tuple(self._words)
        """The inputs that make up the source, in the order that `is_covered` takes them."""

    @staticmethod
    def can_find(frame: Frame) -> bool:
        """Whether the renders are RGBA bytes, and equal bytes in them mean equal pixels."""
        rendered = frame.buffers["rendered"]
        real = frame.buffers.get("real", rendered)
        alike = (real.channels, real.bgr, real.premultiplied) == (4, rendered.bgr, rendered.premultiplied)
        return frame.packed and rendered.channels == 4 and alike

    @cached_property
    def covered(self) -> Rect:
        """What the source covers."""
        return _bounds(self._words[self.source[0]], _SOME_ALPHA)

    @cached_property
    def covered_count(self) -> int:
        return int(np.count_nonzero(is_covered(*(self._words[role][self.covered.slices] for role in self.source))))

    def covered_blocks(self, side: int, row_step: int) -> tuple[Array, Rect]:
        """The square blocks where the source covers anything on every `row_step`-th row: indices, and bounds."""
        words = self._words[self.source[0]]
        height, width = words.shape
        columns = -(-width // side)
        peaks = np.zeros((-(-height // side), columns * side), words.dtype)
        for offset in range(0, side, row_step):
            rows = words[offset::side]
            np.maximum(peaks[: len(rows), :width], rows, out=peaks[: len(rows), :width])
        # Four flags to a word: several times faster than any() along a short axis.
        fours = (peaks >= _SOME_ALPHA).view(np.uint32)
        blocks = reduce(np.bitwise_or, (fours[:, offset :: side // 4] for offset in range(side // 4)))
        x, y, across, down = (side * value for value in _bounds(blocks, 1))
        return np.flatnonzero(blocks), Rect(x, y, min(across, width - x), min(down, height - y))

    @cached_property
    def touched(self) -> Rect:
        """What the virtual objects affect."""
        if "real" not in self._words:
            return self.covered
        affected = self._words["rendered"] != self._words["real"]
        if "mask" in self._words:
            np.logical_or(affected, self._words["mask"], out=affected)
        return _bounds(affected.view(np.uint8), 1)


def _bounds(values: Array, least: int) -> Rect:
    rows = (values.max(axis=1) >= least).nonzero()[0]
    if not len(rows):
        return Rect(0, 0, 0, 0)
    top, bottom = int(rows[0]), int(rows[-1]) + 1
    columns = (values[top:bottom].max(axis=0) >= least).nonzero()[0]
    return Rect(int(columns[0]), top, int(columns[-1] - columns[0]) + 1, bottom - top)
