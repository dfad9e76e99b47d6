"""Fills the window with a view of the frame, as large as fits."""

import moderngl
import numpy as np

from arcolor.arrays import Array
from arcolor.demo.pipeline import Pipeline
from arcolor.demo.screen.programs import blending, program
from arcolor.demo.screen.window import Window, fitted
from arcolor.demo.settings import VIEWS, Settings


class Display:
    def __init__(self, window: Window, pipeline: Pipeline) -> None:
        self._window, self._ctx, self._pipeline = window, window.ctx, pipeline
        self._arrays = {name: self._ctx.vertex_array(program(self._ctx, name), []) for name in ("show", "buffer")}
        self._ring = self._ctx.buffer(reserve=8, dynamic=True)
        self._arrays["ring"] = self._ctx.vertex_array(program(self._ctx, "ring"), [(self._ring, "2f", "place")])

    @property
    def box(self) -> tuple[int, int, int, int]:
        """The picture's left, bottom, width and height, in the window's pixels."""
        space = self._window.pixels
        width, height = fitted(self._pipeline.after.size, space)
        return (space[0] - width) // 2, (space[1] - height) // 2, width, height

    def in_frame(self, place: tuple[float, float], *, mirrored: bool) -> Array:
        """The frame's pixel at that place in the window."""
        left, top, width, height = self.box
        x, y = (place[0] + 0.5 - left) / width, (place[1] + 0.5 - top) / height
        return np.multiply((1 - x if mirrored else x, y), self._pipeline.after.size) - 0.5

    def show(self, settings: Settings, *, has_picture: bool) -> float | None:
        """Returns the divider's column, if it is shown."""
        space, screen, (left, bottom, width, height) = self._window.pixels, self._ctx.screen, self.box
        screen.scissor = 0, 0, *space
        screen.use()
        screen.clear(alpha=1, viewport=(0, 0, *space))
        screen.viewport = left, bottom, width, height
        if not has_picture:
            return None
        self._draw_view("composite" if settings.is_bare else settings.view, settings.mirrored)
        if not settings.shows_divider or settings.divider is None:
            return None
        split, line = round(settings.divider * width), round(self._window.scale)
        screen.scissor = left, bottom, split, height
        self._draw_picture(self._pipeline.before, settings.mirrored)
        screen.scissor = 0, 0, *space
        screen.clear(1, 1, 1, 1, viewport=(left + split - line, bottom, 2 * line, height))
        return left + split

    def draw_ring(self, inner: Array, outer: Array, opacity: float, *, mirrored: bool) -> None:
        """Its edges are in the frame's pixels."""
        if not (layers := self._pipeline.stage.layers):
            return
        places = ((np.stack([inner, outer], axis=1) + 0.5) / layers.mask.size).astype("f4")
        self._ring.orphan(places.nbytes)
        self._ring.write(places)
        textures = {"mask": layers.mask, "occlusion": layers.occlusion}
        with blending(self._ctx):
            self._draw_strip("ring", textures, 2 * len(inner), opacity=opacity, mirrored=mirrored)

    def _draw_strip(self, name: str, textures: dict[str, moderngl.Texture], vertices: int = 4, **values: float) -> None:
        array = self._arrays[name]
        for unit, (uniform, texture) in enumerate(textures.items()):
            texture.use(unit)
            values[uniform] = unit
        for uniform, value in values.items():
            array.program[uniform] = value
        array.render(moderngl.TRIANGLE_STRIP, vertices=vertices)

    def _draw_view(self, view: str, mirrored: bool) -> None:
        layers, after = self._pipeline.stage.layers, self._pipeline.after
        if view == "composite" or not layers:
            self._draw_picture(after, mirrored)
        elif view == "camera":
            self._draw_picture(layers.plate, mirrored)
        else:
            textures = layers._asdict() | {"composite": after}
            textures["camera"] = textures.pop("plate")
            self._draw_strip("buffer", textures, view=VIEWS.index(view), mirrored=mirrored)

    def _draw_picture(self, picture: moderngl.Texture, mirrored: bool) -> None:
        last, exact = picture.filter, self._ctx.screen.viewport[2:] == picture.size
        picture.filter = (moderngl.NEAREST,) * 2 if exact else (moderngl.LINEAR,) * 2
        picture.repeat_x = picture.repeat_y = False
        self._draw_strip("show", {"picture": picture}, mirrored=mirrored)
        picture.filter = last
