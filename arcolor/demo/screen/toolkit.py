"""Dear ImGui, through slimgui: its input, its look, and its drawing with moderngl. Lengths are framebuffer pixels."""

import ctypes
import time
from collections.abc import Iterator
from contextlib import contextmanager

import moderngl
from PIL import ImageFont
from slimgui import imgui

from arcolor.demo.screen.input import Events
from arcolor.demo.screen.programs import blending, program
from arcolor.demo.screen.window import Window

_TEXT_SIZE = 15
_PAPER, _ACCENT = (0.07, 0.08, 0.1, 0.93), (0.2, 0.48, 0.9, 1.0)
_REST, _HOVERED = (1.0, 1.0, 1.0, 0.1), (1.0, 1.0, 1.0, 0.22)
_COLOURS = {
    _PAPER: (imgui.Col.WINDOW_BG,),
    (*_PAPER[:3], 1.0): (imgui.Col.POPUP_BG,),
    (0.6, 0.75, 1.0, 1.0): (imgui.Col.TEXT_DISABLED,),
    _REST: (imgui.Col.BUTTON, imgui.Col.FRAME_BG, imgui.Col.HEADER),
    _HOVERED: (imgui.Col.BUTTON_HOVERED, imgui.Col.FRAME_BG_HOVERED, imgui.Col.HEADER_HOVERED),
    _ACCENT: (imgui.Col.BUTTON_ACTIVE, imgui.Col.SLIDER_GRAB, imgui.Col.PLOT_HISTOGRAM),
}


class Toolkit:
    def __init__(self, window: Window) -> None:
        self._window, self._ctx, self._context = window, window.ctx, imgui.create_context()
        self._io, self._scale, self._time = imgui.get_io(), 0.0, time.perf_counter()
        self._io.ini_filename = self._io.log_filename = None
        self._io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
        font = ImageFont.load_default(_TEXT_SIZE)  # Aileron, which Pillow carries.
        if isinstance(font, ImageFont.FreeTypeFont):
            self._io.fonts.add_font_from_memory_ttf(font.font_bytes, _TEXT_SIZE)
        for colour, parts in _COLOURS.items():
            for part in parts:
                imgui.get_style().colors[part] = colour
        self._vertices, self._indices = (self._ctx.buffer(reserve=1024, dynamic=True) for _ in range(2))
        content = [(self._vertices, "2f 2f 4f1", "place", "texel_place", "colour")]
        self._array = self._ctx.vertex_array(program(self._ctx, "widgets"), content, self._indices, imgui.INDEX_SIZE)
        self._textures: dict[int, moderngl.Texture] = {}
        self._covered: list[tuple[float, ...]] = []
        self._has_popup = False

    def covers(self, place: tuple[float, float]) -> bool:
        """Whether a press there is for the controls. With a list open, any is, since it closes the list."""
        x, y = place
        return self._has_popup or any(a <= x < a + wide and b <= y < b + high for a, b, wide, high in self._covered)

    def feed(self, events: Events) -> None:
        for each in events.pointer:
            self._io.add_mouse_pos_event(*each.place)
            if each.action != "move":
                self._io.add_mouse_button_event(each.button, each.action == "press")
        for steps in events.wheel:
            self._io.add_mouse_wheel_event(0, steps)

    @contextmanager
    def frame(self) -> Iterator[None]:
        """The widgets that are made within it are drawn over the screen as it ends."""
        if self._scale != self._window.scale:
            self._restyle(self._window.scale)
        last, self._time = self._time, time.perf_counter()
        self._io.display_size, self._io.delta_time, self._covered = self._window.pixels, self._time - last + 1e-6, []
        imgui.new_frame()  # type: ignore[no-untyped-call]
        yield
        self._has_popup = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        imgui.render()
        with blending(self._ctx):
            self._draw(imgui.get_draw_data())

    @contextmanager
    def box(
        self, name: str, place: tuple[float, float], pivot: tuple[float, float], *, takes_input: bool = True
    ) -> Iterator[None]:
        """A plain window that fits what is in it. `pivot` is the point of it, from (0, 0) to (1, 1), at that place."""
        kinds = imgui.WindowFlags
        flags = kinds.NO_TITLE_BAR | kinds.NO_MOVE | kinds.ALWAYS_AUTO_RESIZE | kinds.NO_FOCUS_ON_APPEARING
        imgui.set_next_window_pos(place, pivot=pivot)
        imgui.begin(name, flags=flags | kinds.NO_NAV | (kinds.NONE if takes_input else kinds.NO_INPUTS))
        yield
        if takes_input:
            self._covered.append((*imgui.get_window_pos(), *imgui.get_window_size()))
        imgui.end()

    def close(self) -> None:
        imgui.destroy_context(self._context)

    def _restyle(self, scale: float) -> None:
        """Glyphs are rasterised at the size at which they are shown."""
        style, self._scale = imgui.get_style(), scale
        style.font_scale_main, style.window_border_size, style.popup_border_size = scale, 0, 0
        style.window_padding, style.frame_padding = (8 * scale, 6 * scale), (8 * scale, 5 * scale)
        style.item_spacing, style.item_inner_spacing = (5 * scale, 5 * scale), (6 * scale, 4 * scale)
        style.window_rounding = style.popup_rounding = 8 * scale
        style.frame_rounding = style.grab_rounding = 5 * scale
        style.scrollbar_size = style.grab_min_size = 11 * scale
        style.window_min_size = 1, 1

    def _draw(self, data: imgui.DrawData) -> None:
        for texture in data.textures or ():
            self._update(texture)
        screen, (width, height) = self._ctx.screen, self._window.pixels
        screen.viewport, self._array.program["size"] = (0, 0, width, height), (width, height)
        for each in data.commands_lists:
            _fill(self._vertices, each.vtx_buffer_data, each.vtx_buffer_size * imgui.VERTEX_SIZE)
            _fill(self._indices, each.idx_buffer_data, each.idx_buffer_size * imgui.INDEX_SIZE)
            for command in each.commands:
                left, top, right, bottom = map(int, command.clip_rect)
                screen.scissor = left, height - bottom, max(right - left, 0), max(bottom - top, 0)
                self._textures[command.tex_ref.get_tex_id()].use(0)
                self._array.render(vertices=command.elem_count, first=command.idx_offset)
        screen.scissor = 0, 0, width, height

    def _update(self, given: imgui.TextureData) -> None:
        """The atlas of glyphs grows as new ones are needed."""
        status = imgui.TextureStatus
        if given.status == status.WANT_CREATE:
            texture = self._ctx.texture((given.width, given.height), 4)
            self._textures[texture.glo] = texture
            given.set_tex_id(texture.glo)
        if given.status in (status.WANT_CREATE, status.WANT_UPDATES):
            self._textures[given.get_tex_id()].write(given.get_pixels())
            given.set_status(status.OK)
        elif given.status == status.WANT_DESTROY and given.unused_frames > 0:
            self._textures.pop(given.get_tex_id()).release()
            given.set_tex_id(0)
            given.set_status(status.DESTROYED)


def _fill(buffer: moderngl.Buffer, address: int, size: int) -> None:
    buffer.orphan(max(size, 1))
    buffer.write(ctypes.string_at(address, size))
