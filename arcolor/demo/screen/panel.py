"""The panel that is closed at first: the other settings, or the list of keys."""

from collections.abc import Iterable
from dataclasses import replace

from slimgui import imgui

from arcolor.demo import controls
from arcolor.demo.pipeline import Choices
from arcolor.demo.screen.status import Status
from arcolor.demo.settings import VIEWS, Settings

_METHODS = {
    "auto": "Automatic",
    "fit": "Fit the camera's response",
    "transfer": "Means and variances (2012)",
    "cdf": "Histograms (2012)",
    "mkl": "Covariances (2007)",
    "blend": "Colour blending (2004)",
    "none": "None",
}
_VIEWS = {
    "real": "Ground without the object",
    "rendered": "Ground with the object",
    "mask": "Object's mask",
    "difference": "Composite less camera",
    "occlusion": "What is in front",
}
_TRACKING = {
    "still": "The camera is still",
    "following": "Following the table",
    "markers": "Following markers",
    "lost": "The table is lost",
    "no texture": "There is too little detail to follow",
}
_LABELS = 7  # Their column's width, in heights of the text.


def draw(settings: Settings, choices: Choices, status: Status) -> list[str]:
    """Returns the keys that its buttons stand for."""
    if settings.panel == "keys":
        _keys()
        return []
    imgui.push_item_width(-_LABELS * imgui.get_font_size())
    imgui.text_wrapped(_summary(settings, status))
    if imgui.collapsing_header("Colour", flags=imgui.TreeNodeFlags.DEFAULT_OPEN)[0]:
        _colour(settings, choices)
    if imgui.collapsing_header("Light")[0]:
        _light(settings)
    if imgui.collapsing_header("Simulated camera")[0]:
        _camera(settings)
    if imgui.collapsing_header("Window", flags=imgui.TreeNodeFlags.DEFAULT_OPEN)[0]:
        settings.view = _choice("Show", settings.view, VIEWS, _VIEWS)
        settings.occlusion = imgui.checkbox("Hands hide the object", settings.occlusion)[1]
        imgui.same_line()
        settings.mirrored = imgui.checkbox("Mirror", settings.mirrored)[1]
    imgui.pop_item_width()
    keys = []
    for key, label in (("h", "Keys"), ("0", "Hide controls (0)"), ("enter", "Full screen")):
        keys += [key] * imgui.button(label)
        imgui.same_line()
    return keys


def _summary(settings: Settings, status: Status) -> str:
    if not (estimate := status.estimate):
        return "Waiting for the camera."
    sentences = [f"{status.fps} frames a second", _TRACKING[estimate.state]]
    if settings.matching and settings.method in ("auto", "fit"):
        sentences.append(f"Colours come from {'the markers' if len(estimate.ground.outline) else estimate.basis}")
    return ". ".join(sentences) + "."


def _colour(settings: Settings, choices: Choices) -> None:
    settings.method = _choice("Method", settings.method, choices.methods, _METHODS)
    settings.strength = _slider("Strength", settings.strength, 0, 1)
    settings.tone_map = _choice("Tone map", settings.tone_map, choices.tone_maps, {})
    settings.grain = imgui.checkbox("Grain", settings.grain)[1]
    imgui.same_line()
    settings.referenced = imgui.checkbox("This frame is the reference", settings.referenced)[1]


def _light(settings: Settings) -> None:
    light = settings.light
    azimuth = (light.azimuth + 180) % 360 - 180
    around = _slider("Direction", azimuth, -180, 180, "%.0f") - azimuth
    upwards = _slider("Height", light.elevation, controls.LOWEST, controls.HIGHEST, "%.0f") - light.elevation
    if around or upwards:
        controls.move_light(settings, around, upwards)
    settings.light = settings.light._replace(hard=imgui.checkbox("Hard, as in sunshine", light.hard)[1])


def _camera(settings: Settings) -> None:
    for name, _, least, most in controls.CAMERA.values():
        value = _slider(name.capitalize(), getattr(settings.camera, name), least, most)
        settings.camera = replace(settings.camera, **{name: value})
    settings.drifting = imgui.checkbox("Let it drift", settings.drifting)[1]


def _keys() -> None:
    for keys, effect in controls.HELP:
        imgui.text_disabled(keys)
        imgui.same_line((_LABELS - 0.5) * imgui.get_font_size())
        imgui.text_wrapped(effect)


def _slider(label: str, value: float, least: float, most: float, form: str = "%.2f") -> float:
    has_changed, moved = imgui.slider_float(label, value, least, most, form, imgui.SliderFlags.NO_INPUT)
    return moved if has_changed else value


def _choice(label: str, chosen: str, options: Iterable[str], names: dict[str, str]) -> str:
    listed = list(options)
    shown = [names.get(each, each.capitalize()) for each in listed]
    return listed[imgui.combo(label, listed.index(chosen), shown)[1]]
