"""What the panels say."""

from dataclasses import asdict
from typing import NamedTuple

from arcolor.ar import Estimate
from arcolor.demo.controls import HELP
from arcolor.demo.screen.display import Panel
from arcolor.demo.settings import Settings
from arcolor.demo.simulation import CameraSettings


class Status(NamedTuple):
    estimate: Estimate | None
    """None until the first frame has come."""
    fps: int
    recording: bool
    notice: str


def panels(settings: Settings, status: Status) -> list[Panel]:
    shown = [Panel(tuple(_rows(settings, status).items()), (0, 0))]
    if settings.helping:
        shown.append(Panel(tuple(HELP), (0.5, 0.75)))
    if notice := status.notice or _hint(status.estimate):
        shown.append(Panel((("", notice),), (0.5, 1)))
    return shown


def _rows(settings: Settings, status: Status) -> dict[str, str]:
    """A setting is listed only while it is not the usual one."""
    rows = {"fps": str(status.fps), "method": settings.method}
    if settings.paused:
        rows["fps"] += ", paused"
    if status.recording:
        rows["fps"] += ", recording"
    if settings.strength < 1:
        rows["method"] += f", strength {settings.strength:.0%}"
    if status.estimate:
        rows["tracking"] = status.estimate.description
    if status.estimate and settings.method in ("auto", "fit"):
        rows["rests on"] = "the model" if len(status.estimate.ground.outline) else status.estimate.basis
    if settings.tone_map != Settings.tone_map:
        rows["tone map"] = settings.tone_map
    if settings.light.glass != "clear":
        rows["glass"] = settings.light.glass
    if not settings.grain:
        rows["grain"] = "off"
    if not settings.occlusion:
        rows["occlusion"] = "off"
    if simulation := _simulation(settings):
        rows["camera"] = simulation
    if settings.view != Settings.view:
        rows["view"] = settings.view
    elif settings.divider is not None:
        rows["view"] = "before | after"
    if not settings.helping:
        rows["H"] = "help"
    return rows


def _simulation(settings: Settings) -> str:
    values = asdict(settings.camera).items()
    changes = [f"{name} {value:g}" for name, value in values if value != getattr(CameraSettings, name)]
    return ", ".join(["drifting", *changes] if settings.drifting else changes)


def _hint(estimate: Estimate | None) -> str:
    if not estimate:
        return ""
    if estimate.state == "lost":
        return "The spot is lost. Point the camera back at it, or click another."
    if estimate.state == "no texture":
        return "There is no texture to follow, so keep the camera still."
    return "" if estimate.sees_surface else "No desk is in view. Tilt the camera down, or click a spot."
