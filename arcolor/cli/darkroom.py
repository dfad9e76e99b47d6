"""Runs the compositor on pictures from files, at 8 or 16 bits."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl
import numpy as np

import arcolor
from arcolor.gl.context import create_headless
from arcolor.media import luts
from arcolor.media.picture import LARGEST, Array, Picture

# For HDR input: plain sRGB up to 0.6, and then a shoulder for the next five stops.
SHOULDER = arcolor.ToneMap(((0, 0), (0.3, 0.3), (0.6, 0.6), (1, 0.86), (2, 0.96), (4, 0.99), (20, 1)))
PLAIN = arcolor.ToneMap("exposure")


class Darkroom:
    def __init__(self, ctx: moderngl.Context) -> None:
        self._display = arcolor.Compositor(ctx, method="none")
        self.compositor = arcolor.Compositor(ctx)
        self.largest: int = min(ctx.info["GL_MAX_TEXTURE_SIZE"], LARGEST)

    def displayed(self, picture: Picture, tone_map: arcolor.ToneMap | None) -> Array:
        """As integers with straight alpha, if any. `tone_map` is for an HDR picture."""
        if not picture.linear and not (picture.premultiplied and picture.has_alpha):
            return picture.pixels
        self._display.tone_map = tone_map if picture.linear else None
        black = np.zeros((*picture.pixels.shape[:2], 3), np.uint8)
        return self._display.layer(black, as_input(picture), dtype=np.uint16)[..., : picture.pixels.shape[2]]

    def composite(self, *, deep: bool, layer: bool = False, **inputs: Any) -> Array:
        return (self.compositor.layer if layer else self.compositor.composite)(
            **inputs, dtype=np.uint16 if deep else np.uint8
        )

    def cube(self) -> str:
        """The last frame's map, as the text of a .cube file. No frame can follow."""
        compositor = self.compositor
        compositor.locked, compositor.tone_map, compositor.artefacts = True, None, None
        lattice = luts.lattice(64 if isinstance(compositor.method, arcolor.Cdf) else 33)
        return luts.cube_text(compositor.composite(lattice, lattice, dtype=np.float32))


@contextmanager
def open_darkroom() -> Iterator[Darkroom]:
    ctx = create_headless()
    try:
        yield Darkroom(ctx)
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
