"""What the panels say."""

from dataclasses import asdict

from arcolor.demo.controls import HELP
from arcolor.demo.screen.display import Panel
from arcolor.demo.settings import Settings
from arcolor.demo.simulation import CameraSettings
from arcolor.tracking.tracker import Tracking

_HINTS = {
    "lost": "The spot is lost. Point the camera back at it, or click another.",
    "no texture": "There is no texture to follow. Click a spot that has some, such as a book or wood.",
}


def panels(settings: Settings, tracking: Tracking, basis: str, fps: int, recording: bool, notice: str) -> list[Panel]:
    camera = settings.camera
    changes = [f"{name} {value:g}" for name, value in asdict(camera).items() if value != getattr(CameraSettings, name)]
    rows = {
        "fps": ", ".join([str(fps), *["paused"] * settings.paused, *["recording"] * recording]),
        "method": settings.method + f", strength {settings.strength:.0%}" * (settings.strength < 1),
        "tracking": str(tracking),
        "rests on": basis,
        "tone map": settings.tone_map * (settings.tone_map != Settings.tone_map),
        "glass": settings.light.glass * (settings.light.glass != "clear"),
        "grain": "off" * (not settings.grain),
        "camera": ", ".join([*["drifting"] * settings.drifting, *changes]),
        "view": settings.view * (settings.view != Settings.view) or "before | after" * (settings.divider is not None),
        "H": "help" * (not settings.helping),
    }
    shown = [Panel(tuple(row for row in rows.items() if row[1]), (0, 0))]
    if settings.helping:
        shown.append(Panel(tuple(HELP), (0.5, 0.75)))
    if notice := notice or _HINTS.get(tracking.state, ""):
        shown.append(Panel((("", notice),), (0.5, 1)))
    return shown
