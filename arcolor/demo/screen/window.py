"""The GLFW window: its context and its size."""

import math
import os
from typing import Any

import glfw
import moderngl

from arcolor import ArcolorError
from arcolor.arrays import Size
from arcolor.demo.screen.input import Input

# The window opens between these sizes, in pixels.
_LARGEST, _SMALLEST = (1280, 900), (640, 480)
_SCREEN_SHARE = 0.9  # Of the work area, that the window may fill. Its frame and title need the rest.


class NoWindowError(ArcolorError):
    """There is no screen, or it has no OpenGL 3.3."""


class Window:
    def __init__(self, picture_size: Size, *, visible: bool = True) -> None:
        reports: list[str] = []
        glfw.set_error_callback(lambda _, description: reports.append(os.fsdecode(description)))
        wanted = max(picture_size, fitted(picture_size, _SMALLEST))
        self._window: Any = glfw.init() and _create(min(wanted, fitted(picture_size, _LARGEST)))
        if not self._window:
            glfw.terminate()
            raise NoWindowError(reports[0] if reports else "GLFW gave no reason")
        _fit_to_screen(self._window)
        if visible:
            glfw.show_window(self._window)
        glfw.make_context_current(self._window)
        # On Wayland a swap that waits for the screen blocks while the window is hidden, and nothing tears without it.
        glfw.swap_interval(0 if _is_wayland() else 1)
        self.ctx = moderngl.create_context(require=330)
        self.input, self._title = Input(self._window), ""
        self._windowed: tuple[int, int, int, int] | None = None
        """Its place and size, while it fills the screen."""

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

    def present(self, title: str, *, full_screen: bool) -> None:
        """What the user has done meanwhile is then in `input`."""
        if title != self._title:
            glfw.set_window_title(self._window, title)
            self._title = title
        glfw.swap_buffers(self._window)
        if full_screen != bool(self._windowed):
            self._switch_full_screen()
        glfw.poll_events()

    def close(self) -> None:
        self.ctx.release()
        glfw.terminate()

    def _switch_full_screen(self) -> None:
        if self._windowed:
            glfw.set_window_monitor(self._window, None, *self._windowed, glfw.DONT_CARE)  # type: ignore[arg-type]
            self._windowed = None
        elif monitors := glfw.get_monitors():
            corner = (0, 0) if _is_wayland() else glfw.get_window_pos(self._window)  # Wayland keeps that to itself.
            self._windowed = *corner, *glfw.get_window_size(self._window)
            monitor = min(monitors, key=lambda each: _distance(each, corner))
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(self._window, monitor, 0, 0, *mode.size, mode.refresh_rate)


def _distance(monitor: Any, point: tuple[int, int]) -> float:
    spans = zip(point, glfw.get_monitor_pos(monitor), glfw.get_video_mode(monitor).size, strict=True)
    return math.hypot(*(max(start - at, 0, at - start - side + 1) for at, start, side in spans))


def _create(size: Size) -> Any:
    glfw.window_hint(glfw.VISIBLE, False)  # Until it has its size.
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)  # macOS gives no core profile without it.
    glfw.window_hint(glfw.SCALE_TO_MONITOR, True)  # Windows and X11 measure windows in pixels.
    glfw.window_hint(glfw.DEPTH_BITS, 0)
    glfw.window_hint(glfw.STENCIL_BITS, 0)
    return glfw.create_window(*size, "arcolor", None, None)


def _fit_to_screen(window: Any) -> None:
    """On a scaled screen the window has come out larger than was asked for."""
    monitor = glfw.get_primary_monitor()
    if not monitor:
        return
    width, height = (round(_SCREEN_SHARE * side) for side in glfw.get_monitor_workarea(monitor)[2:])
    size = glfw.get_window_size(window)
    if min(width, height) > 0 and (size[0] > width or size[1] > height):
        glfw.set_window_size(window, *fitted(size, (width, height)))


def _is_wayland() -> bool:
    if hasattr(glfw, "get_platform"):
        return bool(glfw.get_platform() == glfw.PLATFORM_WAYLAND)
    return "Wayland" in os.fsdecode(glfw.get_version_string())  # Before 3.4, each build has one platform.


def fitted(size: Size, space: Size) -> Size:
    scale = min(space[0] / size[0], space[1] / size[1])
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)
