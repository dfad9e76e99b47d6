"""`arcolor composite`, `compare` and `bench`, and the quality benchmark."""

import json
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
import race
from conftest import ROOT
from media_files import refusal
from PIL import Image
from scenes import METHODS, differential, levels_apart, photo, tinted
from tone_oracle import decode

import arcolor
from arcolor.cli import main
from arcolor.gl import program
from arcolor.jobs.benchmark import sample_inputs
from arcolor.jobs.self_check import self_check

DIFFERENTIAL = ["camera.png", "rendered.png", "--real", "real.png", "--mask", "mask.png"]


@pytest.fixture(autouse=True)
def _pictures(elsewhere):
    for role, pixels in differential().items():
        Image.fromarray(pixels).save(f"{role}.png")


def load(name):
    with Image.open(name) as image:
        return np.asarray(image)


@pytest.mark.parametrize("method", METHODS)
def test_composite_is_the_librarys(make, method):
    assert main(["composite", *DIFFERENTIAL, "-o", "ünï code.PNG", "--method", method, "--strength", "0.8"]) == 0
    np.testing.assert_array_equal(load("ünï code.PNG"), make(method, 0.8).composite(**differential()))


def test_local(make):
    assert main(["composite", *DIFFERENTIAL, "-o", "out.png", "--local"]) == 0
    np.testing.assert_array_equal(load("out.png"), make(arcolor.Auto(local=True)).composite(**differential()))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method cdf --bins 9 --space lab", {"method": arcolor.Cdf(9, "lab")}),
        ("--grain 0.05 --seed 3 --softness 1", {"artefacts": arcolor.Artefacts(grain=0.05, seed=3, softness=1)}),
        ("--tone-map power --contrast 0.5", {"tone_map": arcolor.ToneMap("power", contrast=0.5)}),
        ("--tone-map 0:0,1:0.5 --saturation 0.2", {"tone_map": arcolor.ToneMap([(0, 0), (1, 0.5)], saturation=0.2)}),
    ],
)
def test_flags_are_the_librarys_options(make, flags, options):
    inputs = differential()
    for role in ("rendered", "real") if "tone_map" in options else ():
        inputs[role] = np.dstack([decode(inputs[role][..., :3] / 255), inputs[role][..., 3] / 255])
    assert main(["composite", *DIFFERENTIAL, "-o", "out.png", *flags.split()]) == 0
    assert levels_apart(load("out.png"), make(**options).composite(**inputs)) <= 1


def test_sixteen_bits_and_a_mask_in_alpha(make):
    inputs = differential()
    cv2.imwrite("rendered.png", inputs["rendered"][..., [2, 1, 0, 3]].astype(np.uint16) * 257)
    Image.fromarray(np.dstack([inputs["camera"], inputs["mask"]])).save("mask.png")
    assert main(["composite", *DIFFERENTIAL, "-o", "out.png"]) == 0
    assert np.abs(load("out.png").astype(int) - make().composite(**inputs)).max() <= 1


def test_a_photograph_is_turned_upright():
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(photo("rocket"))).save("camera.jpg", exif=exif, quality=98)
    assert main(["composite", "camera.jpg", "rendered.png", "-o", "out.png"]) == 0
    assert np.abs(load("out.png")[:20].astype(int) - photo("rocket")[:20]).mean() < 3


def test_a_render_with_no_alpha_gets_a_warning(capsys):
    assert main(["composite", "camera.png", "camera.png", "-o", "out.png"]) == 0
    assert "has no alpha" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("composite missing.png rendered.png -o out.png", "missing.png does not exist"),
        ("composite empty.png rendered.png -o out.png", "empty.png is empty"),
        ("composite camera.png cut.png -o out.png", "cut.png is damaged"),
        ("composite cut.jpg rendered.png -o out.png", "cut.jpg is damaged"),
        ("composite camera.png small.png -o out.png", "small.png is 20x10 but the camera is 200x130. Pass --resize"),
        ("composite camera.png rendered.png -o camera.png", "also an input"),
        ("composite camera.png rendered.png -o out.txt", "must end in one of .png"),
        ("composite camera.png rendered.png -o nowhere/out.png", "folder nowhere does not exist"),
        ("composite camera.png rendered.png -o out.png --method magic", "invalid choice: 'magic'"),
        ("composite camera.png rendered.png -o out.png --method fit", "needs --real"),
        ("composite camera.png rendered.png -o out.png --method blend --local", "--local works with"),
        ("compare camera.png rendered.png --real real.png -o out.png --strength 3", "strength must be a number"),
        ("composite camera.png rendered.png -o out.png --bins 9", "--bins works with cdf, not with auto"),
        ("composite camera.png rendered.png -o out.png --key 0.3", "--key needs --tone-map"),
        ("composite camera.png rendered.png -o out.jpg --matched-only", "To hold alpha"),
        ("composite camera.png rendered.png -o out.png --exr-layer diffuse", "not an EXR file"),
        ("composite camera.png rendered.png -o out.png --frames 3", "is one picture, but there are 3 frames"),
        ("composite camera.png rendered.png -o out.png --frames 3:3", "holds no frames"),
        ("grade camera.png --reference real.png -o out.png --per-frame --lut a.cube", "holds one"),
        ("grade camera.png --reference real.png -o real.png", "also an input"),
        ("bench --size big", "WIDTHxHEIGHT"),
        ("bench --size 99999x9", "at most"),
        ("demo --headless --source empty.png", "empty.png is empty"),
        ("demo --headless --source cut.mp4 -o out.png", "cut.mp4 is damaged"),
        ("demo --headless --source 97", "Webcam 97"),
        ("demo --frames 0", "1 or more"),
    ],
)
def test_a_mistake_gets_one_line_and_costs_nothing(capfd, arguments, message):
    Path("empty.png").touch()
    Path("out.png").write_text("precious")
    Image.fromarray(photo("rocket")).save("whole.jpg")
    for name, whole, length in (
        ("cut.png", "real.png", 9000),
        ("cut.jpg", "whole.jpg", 2000),
        ("cut.mp4", "real.png", 3),
    ):
        Path(name).write_bytes(Path(whole).read_bytes()[:length])
    Image.new("RGBA", (20, 10)).save("small.png")
    assert message in refusal(capfd, *arguments.split())


@pytest.mark.parametrize("modelled", [True, False])
def test_compare_shows_every_method_under_a_label(make, modelled):
    assert main(["compare", *DIFFERENTIAL[: 6 if modelled else 2], "-o", "sheet.png"]) == 0
    sheet, inputs = load("sheet.png"), dict(list(differential().items())[: 4 if modelled else 2])
    for method in [*METHODS, arcolor.Auto(local=True)] if modelled else set(METHODS) - {"fit"}:
        picture = make(method).composite(**inputs)
        x, y = cv2.minMaxLoc(cv2.matchTemplate(sheet, picture, cv2.TM_SQDIFF))[2]
        assert np.abs(sheet[y : y + 130, x : x + 200].astype(int) - picture).max() <= 1
        assert sheet[y - 25 : y, x : x + 200].max() > 150


def test_bench(capsys):
    assert main(["bench", "--size", "96x64", "--frames", "3", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["size"] == [96, 64]
    assert {result["method"] for result in report["results"]} == set(METHODS)
    for result in report["results"]:
        for timing in (result["end_to_end"], result["textures_only"]):
            assert timing["p99_ms"] >= timing["median_ms"] > 0
            assert (timing["matching_cost"] == 0) == (result["method"] == "none")
    assert main(["bench", "--size", "96x64", "--frames", "1"]) == 0
    assert report["version"] == arcolor.__version__
    assert platform.python_version() in report["system"]
    assert report["cpu"].endswith(f", {os.cpu_count()} threads")
    headline = capsys.readouterr().out.splitlines()[0]
    assert re.search(r"\d fps with a still camera and \d+ with a moving one, at 96x64", headline)
    assert report["renderer"] in headline


@pytest.mark.slow
def test_the_quality_benchmark_on_a_folder():
    Path("pairs/desk").mkdir(parents=True)
    Image.fromarray(photo("board")).save("pairs/desk/neutral.png")
    Image.fromarray(tinted(photo("board"), (1.1, 1, 0.7))).save("pairs/desk/warm.png")
    table = subprocess.check_output([sys.executable, ROOT / "bench" / "quality.py", "pairs"], text=True).splitlines()
    exact = dict(zip(*([cell.strip(" `") for cell in table[row].split("|")] for row in (0, 2)), strict=True))
    assert float(exact["fit"].split()[0]) < 1 < 8 < float(exact["none"].split()[0])


def test_the_race(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["race.py", "96x64", "--rounds", "1"])
    race.main()
    assert "| OpenCV, 8-bit Lab |" in capsys.readouterr().out
    assert load("speed.png").std() > 10
    camera, rendered = sample_inputs((96, 64), 0, "overlay")
    for name, rival in race.rivals().items():  # Each really does the job.
        matched = rival(camera, rendered)[rendered[..., 3] > 0]
        assert levels_apart(matched.mean(axis=0), camera.mean(axis=(0, 1))) < 6, name


def test_the_doctor(capsys, monkeypatch):
    monkeypatch.setattr(cv2, "VideoCapture", lambda _, real=cv2.VideoCapture: real())  # No webcam is switched on.
    assert main(["doctor"]) == 0
    report = capsys.readouterr().out
    for finding in (
        "passed: CIELab of red, none, blend, transfer, cdf, mkl, fit, auto",
        "pictures of up to",
        "Webcam 0 is missing",
        "writes libvpx-vp9",
    ):
        assert finding in report

    assemble = program.assemble
    monkeypatch.setattr(program, "assemble", lambda *arguments: assemble(*arguments).replace("0.7152", "0.7152 * -1.0"))
    assert main(["doctor"]) == 1
    assert "This driver gets tone map wrong" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("right", "wrong", "failures"),
    [
        ("counters[i] +=", "counters[i] =", ["cdf"]),
        ("mix(stored(i), state[i], ", "mix(vec4(0.0), state[i], ", ["blend", "transfer", "mkl", "fit"]),
    ],
)
def test_the_self_check_runs_the_default_paths(monkeypatch, right, wrong, failures):
    assemble = program.assemble
    monkeypatch.setattr(program, "assemble", lambda *arguments: assemble(*arguments).replace(right, wrong))
    assert [name for name, passed in self_check().items() if not passed] == list(failures)
