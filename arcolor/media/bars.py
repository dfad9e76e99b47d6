"""Finds the black bars of a letterboxed or pillarboxed clip."""

from collections.abc import Iterable

import numpy as np

from arcolor.media.picture import Array, white

_BLACK = 0.035  # Of white. Compression leaves a bar this noisy, away from its inner edge.


def inside_bars(frames: Iterable[Array]) -> tuple[slice, slice]:
    """The rows and the columns of the picture. Bars are black in every frame, and come in pairs of like size."""
    brightest = None
    for frame in frames:
        level = frame[..., :3].max(axis=2) / np.float32(white(frame))
        brightest = level if brightest is None else np.maximum(brightest, level)
    assert brightest is not None
    lit = brightest > _BLACK
    return _between_bars(lit.mean(axis=1) > 0.01), _between_bars(lit.mean(axis=0) > 0.01)


def _between_bars(lit: Array) -> slice:
    first, last = int(lit.argmax()), int(lit[::-1].argmax())
    paired = first and last and abs(first - last) <= 2 + len(lit) // 50 and 2 * (first + last) < 1.6 * len(lit)
    return slice(first, len(lit) - last) if paired else slice(None)
