"""The video rows of quality.py: shots with no model, in which the camera moves or changes its settings."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from filming import NEUTRAL, SIZE, between, film

import arcolor
from arcolor.ar.chart import CHART
from arcolor.arrays import Array
from arcolor.demo.simulation import CameraSettings
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading, as_integers

FRAMES = 60
CHANGES = {
    "the view alone": NEUTRAL,
    "white balance": CameraSettings(warmth=0.3),
    "exposure": CameraSettings(exposure=-1.5),
    "saturation": CameraSettings(saturation=0.4),
    "contrast": CameraSettings(contrast=0.7),
}
PLAYERS = ("none", False), ("transfer", False), ("auto", False), ("auto", True)  # With whether there is a reference.


class Shot(NamedTuple):
    frames: Sequence[Array]
    settings: Sequence[CameraSettings]
    unchanged: Sequence[Array] | None = None
    """Of real footage, whose own changes are unknown: the same frames without `settings`."""


def simulated_shots(photographs: list[Array]) -> Iterator[tuple[str, list[Shot]]]:
    """Each travels from one photograph into the next, and so leaves its first view wholly behind."""
    scenes = [np.hstack(pair) for pair in zip(photographs, [*photographs[1:], photographs[0]], strict=True)]
    for name, change in CHANGES.items():
        settings = [between(NEUTRAL, change, (number - 10) / 20) for number in range(FRAMES)]
        path = [(300 + 10 * number, 30 * np.sin(number / 6)) for number in range(FRAMES)]
        shots = [
            Shot([film(scene, *path[n], settings[n], turn=3 * np.sin(n / 9), seed=n) for n in range(FRAMES)], settings)
            for scene in scenes
        ]
        yield f"Travelling: {name}", shots


def real_shots(clips: list[Path]) -> Iterator[tuple[str, list[Shot]]]:
    for path in clips:
        clip = open_clip(path, Reading())
        pictures = (as_integers(each.pixels[..., :3], np.uint8) for each in clip.read(range(min(clip.count, 100))))
        frames = [cv2.resize(each, SIZE, interpolation=cv2.INTER_AREA) for each in pictures]
        settings = [between(NEUTRAL, CameraSettings(0.2, -1), (number - 10) / 20) for number in range(len(frames))]
        yield path.stem, [Shot([each(frame) for each, frame in zip(settings, frames, strict=True)], settings, frames)]


def play(compositor: arcolor.Compositor, shot: Shot, method: str, referenced: bool) -> tuple[Array, Array]:
    """The colours of a chart in each frame, and what they should be: their first, under the camera's settings."""
    rendered = np.zeros((*SIZE[::-1], 4), np.uint8)
    rendered[:4, :6] = np.dstack([CHART, np.full((4, 6), 255)])

    def colours(frames: Sequence[Array]) -> list[Array]:
        compositor.method, compositor.reference = method, frames[0] if referenced else None
        compositor.reset()
        return [compositor.composite(frame, rendered)[:4, :6].copy() for frame in frames]

    found = colours(shot.frames)
    starts = colours(shot.unchanged) if shot.unchanged else [CHART if referenced else found[0]] * len(found)
    return np.array(found), np.array([each(start) for each, start in zip(shot.settings, starts, strict=True)])
