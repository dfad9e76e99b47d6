"""Each example: in a real window, or beside the real library."""

import importlib.util
import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
from conftest import ROOT
from filming import NEUTRAL, between, film
from media_files import run, write_video
from PIL import Image
from scenes import disc, levels_apart, photo, with_alpha
from shots import panorama, render
from webcam_shots import filmed, room
from windows import needs_x11, running

import arcolor
from arcolor.demo.simulation import CameraSettings

TOOLKITS = {"pyside6_widget": "PySide6", "pyglet_window": "pyglet"}
WINDOWED = [path for path in sorted((ROOT / "examples").glob("*.py")) if "arcolor example" in path.read_text("utf-8")]


@needs_x11
@pytest.mark.parametrize("example", WINDOWED, ids=lambda path: path.stem)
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


def example(name, needs, *arguments):
    if not os.environ.get("CI") and not importlib.util.find_spec(needs):
        pytest.skip(f"needs {needs}")
    local = {"DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES": "[]", "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]"}
    command = [sys.executable, ROOT / "examples" / name, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | local, timeout=200)
    assert done.returncode == 0, done.stderr


def test_training_data_beside_pyrender(tmp_path, make):
    example("pyrender_training_data.py", "pyrender", ROOT / "assets" / "photos", tmp_path)
    for path in (ROOT / "assets" / "photos").iterdir():
        camera, picture = np.array(Image.open(path).convert("RGB")), np.array(Image.open(tmp_path / f"{path.stem}.png"))
        covered = np.array(Image.open(tmp_path / f"{path.stem}.mask.png"))
        assert covered.sum() > 4000
        assert (picture != camera).any(axis=2)[covered].mean() > 0.99
        near = cv2.dilate(covered.astype(np.uint8), np.ones((5, 5))) > 0
        np.testing.assert_array_equal(picture[~near], camera[~near])
        grey = make().composite(camera, np.full_like(camera, int(picture[covered][:, 1].mean())))[0, 0].astype(int)
        assert np.subtract(*picture[covered].mean(axis=0)[::2]) == pytest.approx(grey[0] - grey[2], abs=12)


def test_dask_gives_what_one_process_does(elsewhere, tmp_path):
    thing, photographs = with_alpha(photo("coffee", (90, 90)), disc((90, 90))), ROOT / "assets" / "photos"
    Image.fromarray(thing).save("thing.png")
    example("dask_cluster.py", "distributed", "stills", photographs, "thing.png", "stills")
    for path in photographs.iterdir():
        np.testing.assert_array_equal(
            Image.open(f"stills/{path.stem}.png"), arcolor.composite(Image.open(path), thing, at=(20, 20))
        )

    scene, dark = panorama("board", "markers"), CameraSettings(exposure=-1)
    write_video("plate.mkv", [film(scene, 200 + 15 * n, 0, between(NEUTRAL, dark, n / 20)) for n in range(28)])
    Image.fromarray(render()).save("render.png")
    example("dask_cluster.py", "distributed", "clip", "plate.mkv", "render.png", "parts", 28, "--reference-frame", 14)
    run("composite", "plate.mkv", "render.png", "-o", "whole/", "--reference-frame", 14)
    parts, whole = (
        np.array([Image.open(each) for each in sorted((tmp_path / name).iterdir())]) for name in ("parts", "whole")
    )
    assert len(parts) == 28
    assert levels_apart(parts, whole) <= 1


def test_a_host_stands_its_own_object_on_the_desk(elsewhere):
    scene = room().copy()
    scene[:170] = scene[:170].mean(axis=(0, 1))  # That photograph is from too high for the apex to stand out.
    write_video("desk.mkv", [filmed(scene, seed) for seed in range(3)])
    example("own_object.py", "cv2", "desk.mkv", "out.png")
    picture = np.array(Image.open("out.png")).astype(int)
    widths = (picture[..., 1] > picture[..., ::2].max(axis=2) + 50).sum(axis=1)
    top, *_, bottom = np.flatnonzero(widths)
    assert widths[top] < 6 < 40 < widths.max()
    assert widths.argmax() > (top + bottom) / 2 > 170  # It points up, from the desk.


@needs_x11
def test_a_webcam_loop_shows_the_cup(screen, tmp_path):
    write_video(tmp_path / "desk.mkv", [desk := filmed(room())] * 3)
    with running(
        [ROOT / "examples" / "webcam_stage.py", "desk.mkv"], screen | {"QT_QPA_PLATFORM": "xcb"}, tmp_path
    ) as program:
        window = program.window("arcolor stage")

        def shows_the_cup():
            picture = program.picture(window).astype(int)
            return picture.shape == desk.shape and 0.005 < (np.abs(picture - desk).max(axis=2) > 25).mean() < 0.15

        program.until(shows_the_cup, "the cup")


@needs_x11
def test_each_click_adds_an_object_where_it_points(screen, tmp_path):
    write_video(tmp_path / "desk.mkv", [desk := filmed(room())] * 3)
    height, width = desk.shape[:2]
    with running(
        [ROOT / "examples" / "tap_to_place.py", "desk.mkv"], screen | {"QT_QPA_PLATFORM": "xcb"}, tmp_path
    ) as program:
        window = program.window("arcolor taps")

        def halves_with_objects():
            picture = program.picture(window).astype(int)
            if picture.shape != desk.shape:
                return None
            changed = np.abs(picture - desk).max(axis=2) > 25
            return [half.sum() > 100 for half in np.array_split(changed, 2, axis=1)]

        program.until(lambda: halves_with_objects() == [False, False], "the bare desk")
        program.click(window, 0.25 * width, 0.8 * height)
        program.until(lambda: halves_with_objects() == [True, False], "an object on the left")
        program.click(window, 0.75 * width, 0.8 * height)
        program.until(lambda: halves_with_objects() == [True, True], "one on each side")
        program.xdotool("click", 3)
        program.until(lambda: halves_with_objects() == [True, False], "the last one gone")
