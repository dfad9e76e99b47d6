"""The GLFW window: its context, its keys, and the picture in it."""

import os
from typing import Any

import glfw
import moderngl

from arcolor import ArcolorError
from arcolor.demo.programs import load_program

_LARGEST = 1280, 900  # To begin with.


class NoWindowError(ArcolorError):
    """There is no screen, or it has no OpenGL 3.3."""


class Window:
    def __init__(self, picture_size: tuple[int, int]) -> None:
        reports: list[str] = []
        glfw.set_error_callback(lambda _, description: reports.append(os.fsdecode(description)))
        self._window: Any = glfw.init() and _create(_fitted(picture_size, _LARGEST, at_most=1.0))
        if not self._window:
            glfw.terminate()
            raise NoWindowError(reports[0] if reports else "GLFW gave no reason")
        glfw.make_context_current(self._window)
        glfw.swap_interval(1)
        glfw.set_key_callback(self._window, self._on_key)
        self.ctx = moderngl.create_context(require=330)
        program = load_program(self.ctx, "show")
        self._quad = self.ctx.vertex_array(program, [])
        self._typed: list[str] = []

    @property
    def closed(self) -> bool:
        return bool(glfw.window_should_close(self._window))

    def show(self, picture: moderngl.Texture, title: str) -> list[str]:
        """Draw the picture as large as fits, and return the letters that were typed since the last time."""
        space = glfw.get_framebuffer_size(self._window)  # Not the window's size, on a high-DPI screen.
        if min(space) > 0:
            width, height = _fitted(picture.size, space)
            self.ctx.screen.use()
            self.ctx.screen.clear(viewport=(0, 0, *space))
            self.ctx.screen.viewport = (space[0] - width) // 2, (space[1] - height) // 2, width, height
            picture.use(0)
            self._quad.render(moderngl.TRIANGLE_STRIP, vertices=4)
        glfw.set_window_title(self._window, title)
        glfw.swap_buffers(self._window)
        glfw.poll_events()
        typed, self._typed = self._typed, []
        return typed

    def close(self) -> None:
        self.ctx.release()
        glfw.terminate()

    def _on_key(self, window: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action != glfw.PRESS:
            return
        if key == glfw.KEY_ESCAPE:
            glfw.set_window_should_close(window, True)
        elif name := glfw.get_key_name(key, scancode):
            self._typed.append(name)


def _create(size: tuple[int, int]) -> Any:
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)  # macOS gives no core profile without it.
    return glfw.create_window(*size, "arcolor", None, None)


def _fitted(size: tuple[int, int], space: tuple[int, int], at_most: float = float("inf")) -> tuple[int, int]:
    scale = min(space[0] / size[0], space[1] / size[1], at_most)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)
