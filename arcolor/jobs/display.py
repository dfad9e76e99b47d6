"""Brings pictures from files to what a display shows."""

from collections.abc import Iterator
from contextlib import contextmanager

import moderngl
import numpy as np

import arcolor
from arcolor.arrays import Array
from arcolor.gl.context import create_headless
from arcolor.media.picture import LARGEST, Picture

# For HDR input: plain sRGB up to 0.6, and then a shoulder for the next five stops.
SHOULDER = arcolor.ToneMap(((0, 0), (0.3, 0.3), (0.6, 0.6), (1, 0.86), (2, 0.96), (4, 0.99), (20, 1)))
PLAIN = arcolor.ToneMap("exposure")


class Display:
    """With the headless context that a job's compositors share."""

    def __init__(self, ctx: moderngl.Context) -> None:
        self.ctx, self._compositor = ctx, arcolor.Compositor(ctx, method="none")
        self.largest: int = min(ctx.info["GL_MAX_TEXTURE_SIZE"], LARGEST)

    def shown(self, picture: Picture, tone_map: arcolor.ToneMap | None) -> Array:
        """As integers with straight alpha, if any. `tone_map` is for an HDR picture."""
        if not picture.linear and not (picture.premultiplied and picture.has_alpha):
            return picture.pixels
        self._compositor.tone_map = tone_map if picture.linear else None
        black = np.zeros((*picture.pixels.shape[:2], 3), np.uint8)
        return self._compositor.layer(black, as_input(picture), dtype=np.uint16)[..., : picture.pixels.shape[2]]


@contextmanager
def open_display() -> Iterator[Display]:
    ctx = create_headless()
    try:
        yield Display(ctx)
    finally:
        ctx.release()


def as_input(picture: Picture) -> arcolor.Input:
    return arcolor.Input(picture.pixels, premultiplied=picture.premultiplied)


def display_transform(pictures: list[Picture], still: bool) -> arcolor.ToneMap | None:
    """For HDR pictures with no tone map named. A still needs no shoulder if nothing in it is brighter than white."""
    linear = [picture for picture in pictures if picture.linear]
    if not linear:
        return None
    return PLAIN if still and not any((picture.pixels[..., :3] > 1.001).any() for picture in linear) else SHOULDER
