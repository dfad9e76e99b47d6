"""The hint at the top of the window, and the bar of controls at its foot."""

from typing import NamedTuple

from slimgui import imgui

from arcolor.demo.pipeline import Choices
from arcolor.demo.screen import panel
from arcolor.demo.screen.status import Status
from arcolor.demo.screen.toolkit import Toolkit
from arcolor.demo.settings import Settings

_RECORDING = 0.85, 0.15, 0.15, 1.0
_LONGEST_NAME = 14  # Letters of an object's, in the bar.


class _Button(NamedTuple):
    action: str
    label: str
    tip: str
    is_on: bool = False


def draw(toolkit: Toolkit, settings: Settings, choices: Choices, status: Status) -> list[str]:
    """Changes the settings that the user has, and returns the keys that the other buttons stand for."""
    (width, height), margin = imgui.get_io().display_size, imgui.get_font_size() / 2
    room, top = width - 2 * margin - 2 * imgui.get_style().window_padding[0], margin
    if status.hint:
        with toolkit.box("hint", (width / 2, top), (0.5, 0), takes_input=False):
            _hint(status, room)
            top += imgui.get_window_size()[1] + margin
    with toolkit.box("bar", (width / 2, height - margin), (0.5, 1)):
        keys = _bar(settings, choices, status, room)
        bottom = imgui.get_window_pos()[1] - margin
    if settings.panel and bottom > top:
        wide = min(22 * imgui.get_font_size(), width - 2 * margin)
        imgui.set_next_window_size_constraints((wide, 0), (wide, bottom - top))
        with toolkit.box(settings.panel, (width - margin, bottom), (1, 1)):
            keys += panel.draw(settings, choices, status)
    elif status.divider:
        _label_the_divider(toolkit, status.divider, max(top, height / 6), margin)
    return keys


def _hint(status: Status, room: float) -> None:
    imgui.push_text_wrap_pos(imgui.get_cursor_pos_x() + room)
    imgui.text(status.hint)
    imgui.pop_text_wrap_pos()
    if status.is_busy:  # A share below 0 makes it go to and fro.
        share = -imgui.get_time() if status.progress is None else status.progress
        imgui.progress_bar(share, (imgui.get_item_rect_size()[0], imgui.get_font_size() / 3), "")


def _bar(settings: Settings, choices: Choices, status: Status, room: float) -> list[str]:
    """It takes as many rows as it needs."""
    style, keys, used = imgui.get_style(), [], 0.0
    for button in _buttons(settings, status):
        width = imgui.calc_text_size(button.label)[0] + 2 * style.frame_padding[0]
        if used and used + width <= room:
            imgui.same_line()
        else:
            used = 0
        used += width + style.item_spacing[0]
        is_pressed = _is_pressed(button)
        if imgui.is_item_hovered(imgui.HoveredFlags.FOR_TOOLTIP) and not settings.panel:  # It would lie over the panel.
            _tip(button.tip)
        if not is_pressed:
            continue
        if button.action == "object":
            imgui.open_popup("objects")
        elif button.action == "match":
            settings.matching = not settings.matching
        elif button.action == "white":
            settings.picking_white = not settings.picking_white
        elif button.action == "settings":
            settings.panel = None if settings.panel else "settings"
        else:
            keys.append(button.action)
    _list_objects(settings, choices)
    return keys


def _buttons(settings: Settings, status: Status) -> list[_Button]:
    name = _name(settings.subject)
    return [
        _Button(
            "object", name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 2]}...", "Choose the object"
        ),
        _Button("match", "Match colours", "Give the object the camera's colours", settings.matching),
        _Button("d", "Compare", "Show it before and after matching", settings.divider is not None),
        _Button("tab", "Camera", "Go to the next camera"),
        _Button("white", "Pick white", "Show arcolor what is white", settings.picking_white),
        _Button("p", "Screenshot", "Save the picture, without the controls"),
        _Button(
            "r", "Stop" if status.is_recording else "Record", "Record it, without the controls", status.is_recording
        ),
        _Button("settings", "Settings", "Methods, light, buffers and keys", bool(settings.panel)),
    ]


def _is_pressed(button: _Button) -> bool:
    colour = _RECORDING if button.action == "r" else imgui.get_style().colors[imgui.Col.BUTTON_ACTIVE]
    parts = (imgui.Col.BUTTON, imgui.Col.BUTTON_HOVERED) if button.is_on else ()
    for part in parts:
        imgui.push_style_color(part, colour)
    is_pressed = imgui.button(f"{button.label}###{button.action}")
    imgui.pop_style_color(len(parts))
    return is_pressed


def _tip(text: str) -> None:
    """It goes above the bar, since beside the pointer it would hide the other buttons."""
    (left, top), (width, _) = imgui.get_window_pos(), imgui.get_window_size()
    imgui.set_next_window_pos((left + width / 2, top - imgui.get_font_size() / 4), pivot=(0.5, 1))
    imgui.set_tooltip(text)


def _list_objects(settings: Settings, choices: Choices) -> None:
    imgui.set_next_window_pos(imgui.get_window_pos(), pivot=(0, 1))
    if imgui.begin_popup("objects"):
        for subject in choices.subjects:
            if imgui.selectable(f"{_name(subject)}###{subject}", subject == settings.subject)[0]:
                settings.subject = subject
        imgui.text_disabled("Or drop a model on the window")
        imgui.end_popup()


def _label_the_divider(toolkit: Toolkit, column: float, top: float, margin: float) -> None:
    for text, side in (("Before", -1), ("After", 1)):
        with toolkit.box(text, (column + side * margin, top), (side < 0, 0), takes_input=False):
            imgui.text(text)


def _name(subject: str) -> str:
    return subject[:1].upper() + subject[1:]
