"""Fills the window: a view of the frame as large as fits, and panels over it."""

from typing import NamedTuple

import moderngl

from arcolor.demo.pipeline import Pipeline
from arcolor.demo.screen import text
from arcolor.demo.screen.window import Window, fitted
from arcolor.demo.settings import VIEWS, Settings
from arcolor.resources import shader_text

# Panels are this many pixels from the window's edge, before the screen's scale.
_MARGIN = 8


class Panel(NamedTuple):
    rows: tuple[tuple[str, str], ...]
    place: tuple[float, float]
    """From (0, 0) at the top left to (1, 1)."""


class Display:
    def __init__(self, window: Window, pipeline: Pipeline) -> None:
        self._window, self._ctx, self._pipeline = window, window.ctx, pipeline
        self._quads = {name: self._quad(name) for name in ("show", "buffer")}
        self._drawn: dict[tuple[Panel, float], moderngl.Texture] = {}

    def show(self, settings: Settings, panels: list[Panel], *, has_picture: bool) -> None:
        space, screen = self._window.pixels, self._ctx.screen
        if min(space) <= 0:  # Minimised.
            return
        width, height = fitted(self._pipeline.after.size, space)
        left, bottom = (space[0] - width) // 2, (space[1] - height) // 2
        screen.scissor = 0, 0, *space
        screen.use()
        screen.clear(alpha=1, viewport=(0, 0, *space))
        screen.viewport = left, bottom, width, height
        if has_picture:
            self._draw_view(settings)

        if has_picture and settings.divider is not None and settings.view == "composite":
            split, line = round(settings.divider * width), round(self._window.scale)
            screen.scissor = left, bottom, split, height
            self._draw_picture(self._pipeline.before, settings.mirrored)
            screen.scissor = 0, 0, *space
            screen.clear(1, 1, 1, 1, viewport=(left + split - line, bottom, 2 * line, height))
        self._draw_panels(panels, space)

    def _quad(self, name: str) -> moderngl.VertexArray:
        sources = (f"#version 330 core\n{shader_text(f'demo/{name}.{stage}', {})}" for stage in ("vert", "frag"))
        return self._ctx.vertex_array(self._ctx.program(*sources), [])  # type: ignore[arg-type]

    def _draw_quad(self, name: str, textures: dict[str, moderngl.Texture], **values: int) -> None:
        quad = self._quads[name]
        for unit, (uniform, texture) in enumerate(textures.items()):
            texture.use(unit)
            values[uniform] = unit
        for uniform, value in values.items():
            quad.program[uniform] = value
        quad.render(moderngl.TRIANGLE_STRIP, vertices=4)

    def _draw_view(self, settings: Settings) -> None:
        layers, after = self._pipeline.stage.layers, self._pipeline.after
        assert layers
        if settings.view in ("composite", "camera"):
            self._draw_picture(layers.plate if settings.view == "camera" else after, settings.mirrored)
            return
        textures = layers._asdict() | {"composite": after}
        textures["camera"] = textures.pop("plate")
        self._draw_quad("buffer", textures, view=VIEWS.index(settings.view), mirrored=settings.mirrored)

    def _draw_picture(self, picture: moderngl.Texture, mirrored: bool = False) -> None:
        exact = self._ctx.screen.viewport[2:] == picture.size
        picture.filter = (moderngl.NEAREST,) * 2 if exact else (moderngl.LINEAR,) * 2
        picture.repeat_x = picture.repeat_y = False
        self._draw_quad("show", {"picture": picture}, mirrored=mirrored)

    def _draw_panels(self, panels: list[Panel], space: tuple[int, int]) -> None:
        scale, stale, self._drawn = self._window.scale, self._drawn, {}
        self._ctx.enable_only(moderngl.BLEND)
        self._ctx.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE  # type: ignore[assignment]
        for panel in panels:
            key = panel, scale
            texture = self._drawn[key] = stale.pop(key) if key in stale else self._upload(*key)
            margin, (x, y) = round(_MARGIN * scale), panel.place
            spare = [side - used - 2 * margin for side, used in zip(space, texture.size, strict=True)]
            self._ctx.screen.viewport = margin + round(x * spare[0]), margin + round((1 - y) * spare[1]), *texture.size
            self._draw_picture(texture)
        self._ctx.enable_only(moderngl.NOTHING)
        for texture in stale.values():
            texture.release()

    def _upload(self, panel: Panel, scale: float) -> moderngl.Texture:
        pixels = text.panel(panel.rows, scale)
        return self._ctx.texture(pixels.shape[1::-1], 4, pixels)
