"""What the keys and the mouse do to the settings."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from arcolor.demo.pipeline import Choices
from arcolor.demo.settings import VIEWS, Settings
from arcolor.demo.simulation import CameraSettings

HELP = [
    ("Drag", "Move the object, or turn it by its ring"),
    ("Click", "Stand it there"),
    ("Z", "Let arcolor choose the place"),
    ("Wheel  -  +", "Make it smaller or larger"),
    (",  .", "Turn it"),
    ("I  K  J  L", "Tilt its ground away, nearer, left or right"),
    ("Shift-click", "Say that this is white"),
    ("Arrows", "Move the light, as dragging with the right button does"),
    ("/", "Make the light soft or hard"),
    ("B", "Frost the glass of the room's windows"),
    ("M  T  O  V", "Next method, tone map, object or view. Shift goes back"),
    ("S", "Weaken the match. Shift strengthens it"),
    ("D", "Compare before and after"),
    ("G  U", "Switch the grain, or the hiding by hands"),
    ("W  E  A  C", "Lower the simulated warmth, exposure, saturation or contrast. Shift raises it"),
    ("X  N", "Let the simulated camera drift, or make it neutral"),
    ("F", "Take this frame as the reference"),
    ("Y  Tab", "Mirror the window, or go to the next camera"),
    ("Space  P  R", "Pause, take a screenshot, or record"),
    ("0  Enter", "Hide the controls, or fill the screen"),
    ("H  Esc", "Show these keys; close them, or quit"),
]
_SWITCHES = {
    "u": "occlusion",
    "y": "mirrored",
    "g": "grain",
    "x": "drifting",
    "f": "referenced",
    " ": "paused",
    "0": "clean",
    "enter": "full_screen",
}
# Step, least and most.
CAMERA = {
    "w": ("warmth", 0.1, -1, 1),
    "e": ("exposure", 0.25, -3, 3),
    "a": ("saturation", 0.2, 0, 3),
    "c": ("contrast", 0.1, 0.4, 2.5),
}
_LIGHT = {"left": (-10, 0), "right": (10, 0), "up": (0, 5), "down": (0, -5)}
_TILTS = {"i": (-3, 0), "k": (3, 0), "j": (0, -3), "l": (0, 3)}
# These bound the lamp's elevation, in degrees. Any lower, and its shadow would run off the ground's map.
LOWEST, HIGHEST = 15, 90
# The ground can be tilted by this many degrees, and each step of the wheel scales the object by this factor.
_STEEPEST, _GROWTH = 75, 1.1
_SMALLEST, _LARGEST = 0.01, 50.0


def press(key: str, settings: Settings, choices: Choices, actions: dict[str, Callable[[], None]]) -> None:
    """`key` is a typed character or the name of another key. `actions` has those keys that are not settings."""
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
    elif key in CAMERA:
        name, step, least, most = CAMERA[key]
        settings.camera = replace(
            settings.camera, **{name: _within(getattr(settings.camera, name) + sign * step, least, most)}
        )
    elif key in _LIGHT:
        move_light(settings, *_LIGHT[key])
    elif key in (",", "."):
        turn(settings, 15 if key == "." else -15)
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
    elif key in ("h", "?"):
        settings.panel = None if settings.panel == "keys" else "keys"
    elif key == "n":
        settings.camera, settings.drifting = CameraSettings(), False
    elif key in actions:
        actions[key]()


def move_light(settings: Settings, around: float, upwards: float) -> None:
    light = settings.light
    elevation = _within(light.elevation + upwards, LOWEST, HIGHEST)
    settings.light = light._replace(azimuth=light.azimuth + around, elevation=elevation, turn=light.turn + around)


def turn(settings: Settings, degrees: float) -> None:
    settings.placement = settings.placement._replace(turn=settings.placement.turn + degrees)


def resize(settings: Settings, steps: float) -> None:
    if steps:
        zoom = _within(settings.placement.zoom * _GROWTH**steps, _SMALLEST, _LARGEST)
        settings.placement = settings.placement._replace(zoom=zoom)


def _within(value: float, least: float, most: float) -> float:
    return round(min(max(value, least), most), 6)
