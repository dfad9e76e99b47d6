"""Makes the pictures in docs/: python bench/pictures.py car-detection.mp4. assets/CREDITS.md says where that is."""

import sys
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import arcolor
from arcolor.arrays import Array
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.demo.simulation import CameraSettings
from arcolor.gl.context import create_headless
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading
from arcolor.media.sheet import contact_sheet
from arcolor.media.stills import read_picture, write_still
from arcolor.methods import METHODS
from arcolor.resources import ASSETS
from arcolor.tracking.lens import Lens

DOCS = Path(__file__).parent.parent / "docs"
SIZE = 640, 480
CROP = np.s_[20:380, 110:590]
FLAWS = arcolor.Artefacts(grain=0.03, softness=1, vignette=0.5, aberration=8)


def shown(pipeline: Pipeline, frame: Array, settings: Settings, seconds: float = 0) -> Array:
    pipeline.track(frame)
    pipeline.process(frame, seconds, settings)
    return pipeline.picture()[CROP]


def pipeline(artefacts: arcolor.Artefacts | None = None) -> Pipeline:
    choices = Choices(METHODS, artefacts=artefacts or arcolor.Artefacts())
    return Pipeline(CONTEXT, Lens.guess(SIZE), choices)


def methods() -> None:
    """The markers are the model. The reference is the scene as a neutral camera saw it."""
    frame, dull = (
        read_picture(ASSETS / "photos" / "markers.jpg").pixels,
        CameraSettings(warmth=0.25, exposure=-0.9, saturation=0.6),
    )
    pictures = {}
    for label in [*METHODS, "auto, with artefacts"]:
        player, settings = (
            pipeline(FLAWS if "," in label else None),
            Settings(name := label.partition(",")[0], referenced=name == "auto"),
        )
        pictures[label] = [shown(player, frame, replace(settings, camera=dull)) for _ in range(30)][-1]
    write_still(DOCS / "methods.jpg", contact_sheet(pictures))


def pale_ball(size: tuple[int, int], centre: tuple[int, int], radius: float) -> Array:
    """Seen from above under an overcast sky, with its shadow in alpha."""
    y, x = (np.indices(size[::-1]) - np.reshape(centre[::-1], (2, 1, 1))) / radius
    cover = np.clip((1 - np.hypot(x, y)) * radius + 0.5, 0, 1)
    facing = 0.9 * np.sqrt(np.maximum(1 - x**2 - y**2, 0)) - 0.25 * x - 0.3 * y
    shadow = 0.5 * np.exp(-((np.hypot(x - 0.15, y - 0.2) / 1.15) ** 4))
    grey = 0.86 * (0.3 + 0.7 * np.maximum(facing, 0)) ** (1 / 2.2)
    return np.dstack([(grey * cover)[..., None] * (1.0, 0.99, 1.0), cover + (1 - cover) * shadow])


def before_and_after(footage: Path) -> None:
    clip, sheets = open_clip(footage, Reading()), []
    ball = arcolor.Input(pale_ball(clip.first.size, (560, 270), 52), premultiplied=True)
    players = {
        "as rendered": arcolor.Compositor(CONTEXT, method="none"),
        "matched by arcolor": arcolor.Compositor(CONTEXT, reference=clip.first.pixels),
    }
    for picture in clip.read(range(48, 124)):
        pair = {label: each.composite(picture.pixels, ball)[:, 190:690] for label, each in players.items()}
        sheet = cv2.resize(contact_sheet(pair), None, fx=0.75, fy=0.75, interpolation=cv2.INTER_AREA)
        sheets.append(Image.fromarray(sheet))
    sheets = sheets[34:] + sheets[:34]  # A viewer that shows one frame gets the darkest.
    sheets[0].save(DOCS / "before-after.webp", save_all=True, append_images=sheets[1:], duration=80, loop=0, quality=60)


if __name__ == "__main__":
    CONTEXT = create_headless()
    methods()
    before_and_after(Path(sys.argv[1]))
