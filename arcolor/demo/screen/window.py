"""The GLFW window: its context, its size, and what the user does in it."""

import os
from typing import Any, NamedTuple

import glfw
import moderngl

from arcolor import ArcolorError
from arcolor.media.picture import Size

_LARGEST, _SMALLEST = (1280, 900), (640, 480)  # To begin with.
_ARROWS = {glfw.KEY_LEFT: "left", glfw.KEY_RIGHT: "right", glfw.KEY_UP: "up", glfw.KEY_DOWN: "down"}


class NoWindowError(ArcolorError):
    """There is no screen, or it has no OpenGL 3.3."""


class Events(NamedTuple):
    keys: list[str]
    """Typed characters, and the names of arrows."""
    dragged_to: float | None
    """With the left button: a share of the picture's width."""
    right_drag: tuple[float, float]
    """How far, in the picture's widths and heights."""


class Window:
    def __init__(self, picture_size: Size, *, visible: bool = True) -> None:
        reports: list[str] = []
        glfw.set_error_callback(lambda _, description: reports.append(os.fsdecode(description)))
        wanted = max(picture_size, fitted(picture_size, _SMALLEST))
        self._window: Any = glfw.init() and _create(min(wanted, fitted(picture_size, _LARGEST)), visible)
        if not self._window:
            glfw.terminate()
            raise NoWindowError(reports[0] if reports else "GLFW gave no reason")
        glfw.make_context_current(self._window)
        glfw.swap_interval(1)
        glfw.set_key_callback(self._window, self._on_key)
        glfw.set_char_callback(self._window, lambda _, code: self._keys.append(chr(code)))
        glfw.set_input_mode(self._window, glfw.STICKY_MOUSE_BUTTONS, True)  # A click may be shorter than a frame.
        self.ctx = moderngl.create_context(require=330)
        self._picture_size, self._title = picture_size, ""
        self._keys: list[str] = []
        self._grip: tuple[float, float] | None = None

    @property
    def closed(self) -> bool:
        return bool(glfw.window_should_close(self._window))

    @property
    def pixels(self) -> Size:
        """Not the window's size, on a high-DPI screen."""
        width, height = glfw.get_framebuffer_size(self._window)
        return width, height

    @property
    def scale(self) -> float:
        """How much larger than usual text should be drawn."""
        return float(glfw.get_window_content_scale(self._window)[0]) or 1.0

    def present(self, title: str) -> Events:
        if title != self._title:
            glfw.set_window_title(self._window, title)
            self._title = title
        glfw.swap_buffers(self._window)
        glfw.poll_events()
        keys, self._keys = self._keys, []
        x, y = self._pointer()
        left, right = (
            glfw.get_mouse_button(self._window, each) for each in (glfw.MOUSE_BUTTON_LEFT, glfw.MOUSE_BUTTON_RIGHT)
        )
        grip, self._grip = self._grip or (x, y), (x, y) if right else None
        return Events(keys, min(max(x, 0), 1) if left else None, (x - grip[0], y - grip[1]))

    def close(self) -> None:
        self.ctx.release()
        glfw.terminate()

    def _pointer(self) -> tuple[float, float]:
        """From 0 to 1 over the picture."""
        space, (x, y) = glfw.get_window_size(self._window), glfw.get_cursor_pos(self._window)
        width, height = fitted(self._picture_size, space)
        return (x - space[0] / 2) / width + 0.5, (y - space[1] / 2) / height + 0.5

    def _on_key(self, window: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if key == glfw.KEY_ESCAPE:
            glfw.set_window_should_close(window, True)
        elif key in _ARROWS and action != glfw.RELEASE:
            self._keys.append(_ARROWS[key])


def _create(size: Size, visible: bool) -> Any:
    glfw.window_hint(glfw.VISIBLE, visible)
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)  # macOS gives no core profile without it.
    glfw.window_hint(glfw.SCALE_TO_MONITOR, True)  # Windows and X11 measure windows in pixels.
    glfw.window_hint(glfw.DEPTH_BITS, 0)
    glfw.window_hint(glfw.STENCIL_BITS, 0)
    return glfw.create_window(*size, "arcolor", None, None)


def fitted(size: Size, space: Size) -> Size:
    scale = min(space[0] / size[0], space[1] / size[1])
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)
