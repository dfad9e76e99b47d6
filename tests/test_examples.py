"""Each example, in a real window."""

import importlib.util
import os

import cv2
import numpy as np
import pytest
from conftest import ROOT
from scenes import photo
from windows import needs_x11, running

TOOLKITS = {"pyside6_widget": "PySide6", "pyglet_window": "pyglet"}


@needs_x11
@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_it_shows_a_matched_ball_on_the_photograph(example, screen, make, tmp_path):
    if not os.environ.get("CI") and not importlib.util.find_spec(TOOLKITS.get(example.stem, "arcolor")):
        pytest.skip(f"needs {TOOLKITS[example.stem]}")
    camera = photo("coffee", (600, 400))
    ball = make().composite(camera, np.full_like(camera, 153))[0, 0].astype(int)
    assert ball[0] - ball[2] > 40

    with running([example], screen | {"QT_QPA_PLATFORM": "xcb"}, tmp_path) as program:
        window = program.window("arcolor example")

        def shows(size):
            picture = program.picture(window)
            if picture.shape[1::-1] != size:
                return False
            picture = cv2.resize(picture, (600, 400), interpolation=cv2.INTER_AREA).astype(int)
            return np.abs(picture[120, 120] - ball).max() <= 2 and np.abs(picture - camera)[:, 250:].mean() < 2.5

        program.until(lambda: shows((600, 400)), "the picture")
        if example.stem != "numpy_opencv":
            program.xdotool("windowsize", window, 900, 600)
            program.until(lambda: shows((900, 600)), "the picture, resized")
