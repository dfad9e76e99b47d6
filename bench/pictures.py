"""Makes the pictures in docs/, from the demo's own scene under a simulated camera."""

import itertools
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import arcolor
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.demo.simulation import CameraSettings
from arcolor.gl.context import create_headless
from arcolor.media.picture import Array
from arcolor.media.sheet import contact_sheet
from arcolor.media.sources import Swaying
from arcolor.media.stills import read_picture, write_still
from arcolor.methods import METHODS
from arcolor.resources import DESK
from arcolor.tracking.lens import Lens

DOCS = Path(__file__).parent.parent / "docs"
SIZE = 640, 480
CROP = np.s_[20:380, 110:590]
FLAWS = arcolor.Artefacts(grain=0.03, softness=1, vignette=0.5, aberration=8)


def shown(pipeline: Pipeline, frame: Array, settings: Settings, seconds: float = 0) -> Array:
    pipeline.track(frame)
    pipeline.render(frame, seconds, settings)
    pipeline.composite(settings)
    return pipeline.picture()[CROP]


def pipeline(artefacts: arcolor.Artefacts | None = None) -> Pipeline:
    choices = Choices(METHODS, artefacts=artefacts or arcolor.Artefacts())
    return Pipeline(CONTEXT, Lens.guess(SIZE), choices)


def methods() -> None:
    """The model is the scene as a neutral camera saw it."""
    frame, dull = read_picture(DESK).pixels, CameraSettings(warmth=0.5, exposure=-0.7, saturation=0.6)
    pictures = {}
    for label in [*METHODS, "auto, with artefacts"]:
        player, settings = pipeline(FLAWS if "," in label else None), Settings(label.partition(",")[0], frozen=True)
        shown(player, frame, settings)
        pictures[label] = [shown(player, frame, replace(settings, camera=dull)) for _ in range(30)][-1]
    write_still(DOCS / "methods.jpg", contact_sheet(pictures))


def before_and_after() -> None:
    players = {"as rendered": (pipeline(), "none"), "matched by arcolor": (pipeline(), "auto")}
    frames = []
    for index, (frame, seconds) in enumerate(itertools.islice(Swaying(read_picture(DESK)).frames(), 210)):
        pair = {
            label: shown(player, frame, Settings(method, drifting=True, grain=False), seconds)
            for label, (player, method) in players.items()
        }
        if index % 3 == 0:
            frames.append(
                Image.fromarray(cv2.resize(contact_sheet(pair), None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA))
            )
    frames[0].save(
        DOCS / "before-after.webp", save_all=True, append_images=frames[1:], duration=100, loop=0, quality=50
    )


if __name__ == "__main__":
    CONTEXT = create_headless()
    methods()
    before_and_after()
