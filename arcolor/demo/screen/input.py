"""What the user does in the window, kept in its order until it is asked for."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

import glfw

_MODIFIERS = glfw.MOD_SHIFT | glfw.MOD_CONTROL | glfw.MOD_ALT | glfw.MOD_SUPER
_REPEATING = {glfw.KEY_LEFT: "left", glfw.KEY_RIGHT: "right", glfw.KEY_UP: "up", glfw.KEY_DOWN: "down"}
_NAMED_KEYS = _REPEATING | {
    glfw.KEY_TAB: "tab",
    glfw.KEY_ESCAPE: "escape",
    glfw.KEY_ENTER: "enter",
    glfw.KEY_F11: "enter",
}
LEFT, RIGHT = glfw.MOUSE_BUTTON_LEFT, glfw.MOUSE_BUTTON_RIGHT


class Pointer(NamedTuple):
    action: Literal["press", "move", "release"]
    place: tuple[float, float]
    """In the framebuffer's pixels, from the top left."""
    button: int = LEFT
    with_modifier: bool = False
    """Whether Shift, Control, Alt or Command is down."""


class Events(NamedTuple):
    keys: list[str]
    """Typed characters, and the names of other keys."""
    pointer: list[Pointer]
    wheel: list[float]
    dropped: list[Path]


class Input:
    def __init__(self, window: Any) -> None:
        self._window, self._events, self._place = window, Events([], [], [], []), (-1.0, -1.0)
        glfw.set_key_callback(window, self._on_key)
        glfw.set_char_callback(window, lambda _, code: self._events.keys.append(chr(code)))
        glfw.set_mouse_button_callback(window, self._on_button)
        glfw.set_cursor_pos_callback(window, self._on_move)
        glfw.set_cursor_enter_callback(window, self._on_enter)
        glfw.set_scroll_callback(window, lambda _, __, steps: self._events.wheel.append(steps))
        glfw.set_drop_callback(window, self._on_drop)  # type: ignore[arg-type]

    def take(self) -> Events:
        events, self._events = self._events, Events([], [], [], [])
        return events

    def _on_key(self, window: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if key in _NAMED_KEYS and (action == glfw.PRESS or (action == glfw.REPEAT and key in _REPEATING)):
            self._events.keys.append(_NAMED_KEYS[key])

    def _on_button(self, window: Any, button: int, action: int, modifiers: int) -> None:
        if button in (LEFT, RIGHT):
            kind: Literal["press", "release"] = "press" if action == glfw.PRESS else "release"
            self._events.pointer.append(Pointer(kind, self._place, button, bool(modifiers & _MODIFIERS)))

    def _on_drop(self, window: Any, paths: list[str]) -> None:
        self._events.dropped.extend(map(Path, paths))

    def _on_enter(self, window: Any, has_entered: int) -> None:
        if has_entered:
            self._on_move(window, *glfw.get_cursor_pos(window))

    def _on_move(self, window: Any, x: float, y: float) -> None:
        """macOS and Wayland measure windows in points, of which each may be several pixels."""
        density = glfw.get_framebuffer_size(window)[0] / max(glfw.get_window_size(window)[0], 1)
        self._place, pointer = (x * density, y * density), self._events.pointer
        if pointer and pointer[-1].action == "move":
            pointer.pop()
        pointer.append(Pointer("move", self._place))
