"""`--reference-frame`, `--reference` and `--curves`."""

import csv
from pathlib import Path

import numpy as np
import pytest
from filming import NEUTRAL, between, film
from media_files import read_video, refusal, run, write_video
from oracle import delta_e
from PIL import Image
from scenes import levels_apart, with_alpha
from shots import PATCHES, error, panorama, render

from arcolor.demo.simulation import CameraSettings
from arcolor.jobs import following

SCENE, LIT = panorama("board", "markers"), 20
EARLY, LATE = CameraSettings(-0.1, -1), CameraSettings(0.1, -1.5)
SETTINGS = [between(NEUTRAL, EARLY, (LIT - number) / 12) for number in range(LIT)] + [NEUTRAL] * 10 + [LATE] * 10
FRAMES = [film(SCENE, 200 + 20 * number, 0, each, seed=number) for number, each in enumerate(SETTINGS)]
COMPOSITE = "composite", "plate.mkv", "render.png"


@pytest.fixture(autouse=True)
def _files(elsewhere, monkeypatch):
    monkeypatch.setattr(following, "_CHUNK_BYTES", 30 * FRAMES[0].nbytes)
    write_video("plate.mkv", FRAMES)
    Image.fromarray(render()).save("render.png")
    Image.fromarray(FRAMES[LIT]).save("lit.png")


def load(folder):
    return np.array([Image.open(each) for each in sorted(Path(folder).iterdir())])


@pytest.mark.parametrize("how", [("--reference-frame", LIT), ("--reference", "lit.png", "--method", "fit")], ids=str)
def test_it_follows_both_ways_from_mid_clip_with_no_lag(capfd, how):
    run(*COMPOSITE, *how, "-o", "out/", "--curves", "curves.csv")
    assert max(error(frame[:1, :6], each) for frame, each in zip(load("out"), SETTINGS, strict=True)) < 2
    assert capfd.readouterr().err == ""
    with Path("curves.csv").open(encoding="ascii") as file:
        rows = list(csv.DictReader(file))
    assert [int(row["frame"]) for row in rows] == list(range(40))
    for row, settings in zip(rows, SETTINGS, strict=True):
        light = ((settings(np.full((1, 1, 3), 118, np.uint8))[0, 0] / 255 + 0.055) / 1.055) ** 2.4 / 0.181
        gains = np.array([float(row[f"{name}_gain"]) for name in ("red", "green", "blue")])
        np.testing.assert_allclose(gains * 2 ** float(row["exposure_stops"]), light, rtol=0.07)
        assert gains @ (0.2126, 0.7152, 0.0722) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    "how", [("--reference-frame", LIT), ("--reference-frame", LIT, "--real", "real.png"), ()], ids=str
)
def test_parts_join(how):
    Image.fromarray(with_alpha(FRAMES[0], 0)).save("real.png")
    run(*COMPOSITE, *how, "-o", "whole/")
    for part in ("0:7", "7:25", "25:"):
        run(*COMPOSITE, *how, "--frames", part, "-o", "parts/")
    assert levels_apart(load("parts"), load("whole")) <= 1
    assert delta_e(load("whole")[-1, :1, :6], PATCHES) > 5


def test_white_is_a_pixel_of_the_reference_frame():
    Image.new("RGB", (360, 240), (237,) * 3).save("paper.png")
    frames = np.array(FRAMES[LIT - 2 : LIT + 1])
    frames[2, 50:70, 100:120] = 170, 190, 215
    write_video("card.mkv", frames)
    run("composite", "card.mkv", "paper.png", "--reference-frame", 2, "--white", "110,60", "-o", "out/")
    np.testing.assert_allclose(load("out")[2, 0, 0], (170, 190, 215), atol=1)


def test_grade_undoes_the_drift():
    run("grade", "plate.mkv", "--reference-frame", LIT, "-o", "out/", "--curves", "curves.csv")
    steady = [film(SCENE, 200 + 20 * number, seed=number) for number in range(40)]
    assert max(map(delta_e, load("out"), steady)) < 3 < 10 < max(map(delta_e, FRAMES, steady))
    assert levels_apart(load("out")[LIT], FRAMES[LIT]) <= 1
    assert float(Path("curves.csv").read_text(encoding="ascii").splitlines()[-1].split(",")[1]) < -1


def test_grade_leaves_another_scene_alone_and_says_so(capfd):
    other = film(panorama("rocket"), 300)
    write_video("cut.mkv", [*FRAMES[28:32], other])
    run("grade", "cut.mkv", "--reference-frame", 0, "-o", "out/")
    np.testing.assert_array_equal(load("out")[-1], other)
    assert "1 frame(s) could not be followed" in capfd.readouterr().err


@pytest.mark.slow
def test_grade_steadies_a_real_road(shared):
    clip = shared / "data" / "video" / "car-detection.mp4"
    run("grade", clip, "--reference-frame", 0, "-o", "out.mkv")
    before, after = (read_video(each)[0][:, 170:310, 600:700].mean(axis=(1, 2, 3)) for each in (clip, "out.mkv"))
    assert np.ptp(after) < 10 < 50 < np.ptp(before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("composite plate.mkv render.png --reference-frame 40", "has no frame 40 to refer to"),
        ("composite plate.mkv render.png --reference-frame 0 --method cdf", "works with fit and auto, not with cdf"),
        ("composite plate.mkv render.png --curves c.csv --method none", "--curves works with fit and auto"),
        ("composite plate.mkv render.png --curves c.txt", "must end in one of .csv"),
        ("composite plate.mkv render.png --reference elsewhere.png", "No frame of plate.mkv shows the view"),
        ("composite plate.mkv render.png --reference lit.png --reference-frame 1", "not allowed with"),
        ("grade plate.mkv", "--reference --reference-frame --deflicker is required"),
        ("grade plate.mkv --deflicker 1", "2 or more"),
        ("grade plate.mkv --deflicker 9 --per-frame", "--deflicker would ignore it"),
        ("grade plate.mkv --deflicker 9 --mask plate.mkv", "--mask takes one picture"),
        ("composite plate.mkv render.png --white 400,3", "outside the 360x240 frame"),
        ("composite plate.mkv render.png --white 4,3 --method mkl", "--white works with fit and auto"),
        ("grade plate.mkv --reference-frame 0 --method cdf", "--method is for --reference"),
        ("grade plate.mkv --reference lit.png --curves c.csv", "--curves needs --reference-frame"),
    ],
)
def test_mistakes(capfd, arguments, message):
    Image.fromarray(film(panorama("rocket"), 300)).save("elsewhere.png")
    assert message in refusal(capfd, *arguments.split(), "-o", "out.mp4")
