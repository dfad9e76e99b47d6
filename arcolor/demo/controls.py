"""What the keys and the mouse do to the settings."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from arcolor.demo.pipeline import Choices
from arcolor.demo.settings import VIEWS, Settings
from arcolor.demo.simulation import CameraSettings

HELP = [
    ("M  T  O  V", "next method, tone map, object, view; with Shift, the last"),
    ("S", "less strength; with Shift, more"),
    ("G", "grain on or off"),
    ("U", "hands hide the object, or not"),
    ("Y  Tab", "mirror the window; next camera"),
    ("D, drag", "divider between before and after"),
    ("click", "stand the object there; Z lets markers or the demo choose again"),
    ("Shift-click", "this is white: match the object to it"),
    ("wheel  -  +", "size the object"),
    (",  .", "turn the object"),
    ("I  K  J  L", "tilt its ground away, nearer, left, right"),
    ("arrows, right drag", "move the lamp, or turn the environment"),
    ("/", "soft light, or hard as in sunshine"),
    ("B", "clear or frosted glass in the windows"),
    ("W  E  A  C", "less warmth, exposure, saturation, contrast; with Shift, more"),
    ("X  N", "let the camera drift; make it neutral"),
    ("F", "take this frame as the reference: the object is right as rendered"),
    ("Space  P  R", "pause, screenshot, record"),
    ("H  Esc", "help, quit"),
]
_SWITCHES = {
    "u": "occlusion",
    "y": "mirrored",
    "g": "grain",
    "x": "drifting",
    "f": "referenced",
    " ": "paused",
    "h": "helping",
    "?": "helping",
}
# Step, least and most.
_CAMERA = {
    "w": ("warmth", 0.1, -1, 1),
    "e": ("exposure", 0.25, -3, 3),
    "a": ("saturation", 0.2, 0, 3),
    "c": ("contrast", 0.1, 0.4, 2.5),
}
_LIGHT = {"left": (-10, 0), "right": (10, 0), "up": (0, 5), "down": (0, -5)}
_TILTS = {"i": (-3, 0), "k": (3, 0), "j": (0, -3), "l": (0, 3)}
# These bound the lamp's elevation, in degrees. Any lower, and its shadow would run off the ground's map.
_LOWEST, _HIGHEST = 15, 90
# The ground can be tilted by this many degrees, and each step of the wheel scales the object by this factor.
_STEEPEST, _GROWTH = 75, 1.1
_SMALLEST, _LARGEST = 0.01, 50.0


def press(key: str, settings: Settings, choices: Choices, actions: dict[str, Callable[[], None]]) -> None:
    """`key` is a typed character or the name of an arrow or of Tab. `actions` has those keys that are not settings."""
    sign, key = 1 if key.isupper() else -1, key.lower()
    cycles: dict[str, tuple[str, Iterable[str]]] = {
        "m": ("method", choices.methods),
        "t": ("tone_map", choices.tone_maps),
        "o": ("subject", choices.subjects),
        "v": ("view", VIEWS),
    }
    if key in cycles:
        name, options = cycles[key][0], list(cycles[key][1])
        setattr(settings, name, options[(options.index(getattr(settings, name)) - sign) % len(options)])
    elif key in _SWITCHES:
        setattr(settings, _SWITCHES[key], not getattr(settings, _SWITCHES[key]))
    elif key in _CAMERA:
        name, step, least, most = _CAMERA[key]
        settings.camera = replace(
            settings.camera, **{name: _within(getattr(settings.camera, name) + sign * step, least, most)}
        )
    elif key in _LIGHT:
        move_light(settings, *_LIGHT[key])
    elif key in (",", "."):
        settings.placement = settings.placement._replace(turn=settings.placement.turn + (15 if key == "." else -15))
    elif key in _TILTS:
        pitch, roll = (
            _within(now + step, -_STEEPEST, _STEEPEST)
            for now, step in zip((settings.placement.pitch, settings.placement.roll), _TILTS[key], strict=True)
        )
        settings.placement = settings.placement._replace(pitch=pitch, roll=roll)
    elif key in ("-", "+", "="):
        resize(settings, -1 if key == "-" else 1)
    elif key == "b":
        settings.light = settings.light._replace(glass="frosted" if settings.light.glass == "clear" else "clear")
    elif key == "/":
        settings.light = settings.light._replace(hard=not settings.light.hard)
    elif key == "s":
        settings.strength = _within(settings.strength + sign * 0.1, 0, 1)
    elif key == "d":
        settings.divider = 0.5 if settings.divider is None else None
    elif key == "n":
        settings.camera, settings.drifting = CameraSettings(), False
    elif key in actions:
        actions[key]()


def move_light(settings: Settings, around: float, upwards: float) -> None:
    light = settings.light
    elevation = _within(light.elevation + upwards, _LOWEST, _HIGHEST)
    settings.light = light._replace(azimuth=light.azimuth + around, elevation=elevation, turn=light.turn + around)


def resize(settings: Settings, steps: float) -> None:
    if steps:
        zoom = _within(settings.placement.zoom * _GROWTH**steps, _SMALLEST, _LARGEST)
        settings.placement = settings.placement._replace(zoom=zoom)


def _within(value: float, least: float, most: float) -> float:
    return round(min(max(value, least), most), 6)
