"""Makes the pictures in docs/: python bench/pictures.py"""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import arcolor
from arcolor import ar
from arcolor.arrays import Array
from arcolor.compositor.methods import METHODS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.settings import Settings
from arcolor.demo.simulation import CameraSettings
from arcolor.gl.context import create_headless
from arcolor.media.live.sources import bundled_footage
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading
from arcolor.media.stills.contact_sheet import contact_sheet
from arcolor.media.stills.formats import read_picture, write_still
from arcolor.resources import ASSETS, HAND_HELD_FOOTAGE

DOCS = Path(__file__).parent.parent / "docs"
SIZE = 640, 480
CROP = np.s_[20:380, 110:590]
DESK, SHOWN = np.s_[130:600, 30:660], range(24, 150, 2)
FLAWS = arcolor.Artefacts(grain=0.03, softness=1, vignette=0.5, aberration=8)


def shown(pipeline: Pipeline, frame: Array, settings: Settings, seconds: float = 0) -> Array:
    pipeline.process(frame, seconds, settings)
    return pipeline.picture()[CROP]


def pipeline(artefacts: arcolor.Artefacts | None = None) -> Pipeline:
    choices = Choices(METHODS, artefacts=artefacts or arcolor.Artefacts())
    return Pipeline(CONTEXT, SIZE, choices)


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
    write_still(DOCS / "reference" / "methods.jpg", contact_sheet(pictures))


def before_and_after() -> None:
    """The demo on its bundled footage, under its drifting simulated camera, with and without the match."""
    source = bundled_footage(None)
    lens, methods = source.size, {"as rendered": "none", "matched by arcolor": "auto"}
    players = {label: Pipeline(CONTEXT, lens, Choices(METHODS)) for label in methods}
    sheets = []
    for number, frame in zip(range(SHOWN.stop), source.frames(), strict=False):
        pair = {}
        for label, player in players.items():
            player.process(frame.pixels, 2 * frame.seconds, Settings(methods[label], grain=False, drifting=True))
            pair[label] = cv2.resize(player.picture()[DESK], None, fx=0.66, fy=0.66, interpolation=cv2.INTER_AREA)
        if number in SHOWN:
            sheets.append(Image.fromarray(contact_sheet(pair)))
    sheets = sheets[12:] + sheets[:12]  # A viewer that shows one frame gets the hand in front of the cup.
    sheets[0].save(DOCS / "before-after.webp", save_all=True, append_images=sheets[1:], duration=67, loop=0, quality=60)


def placed() -> None:
    """As `arcolor place` does it with no flags."""
    clip = open_clip(HAND_HELD_FOOTAGE, Reading())
    frames = [each.pixels for each in clip.read(range(clip.count))]
    estimates = ar.solve(frames)
    with ar.Stage(None, CONTEXT) as stage:
        stage.finish = ar.Finish(drawings=4)
        pictures = [stage.composite(frames[index], estimates[index]) for index in (8, 36, 64)]
    write_still(DOCS / "place.jpg", np.hstack(pictures))


if __name__ == "__main__":
    CONTEXT = create_headless()
    methods()
    before_and_after()
    placed()
