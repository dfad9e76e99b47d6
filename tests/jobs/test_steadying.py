"""`grade`, for footage that flickers, has a blown-out sky, or has a caption burnt into it."""

from pathlib import Path

import numpy as np
import pytest
from media_files import run, write_video
from PIL import Image
from scenes import levels_apart, photo
from tone_oracle import decode, encode

pytestmark = pytest.mark.usefixtures("elsewhere")
LIGHT = 0.5 * decode(photo("coffee", (180, 120)) / 255)
FADE, FLICKER = np.linspace(0, -3, 30), np.random.default_rng(1).normal(0, 0.2, (30, 1)) * (1, 1, 1.3)


def levels(light):
    return np.uint8(255 * encode(np.minimum(light, 1)) + 0.5)


def graded(frames, *flags):
    write_video("in.mkv", frames)
    run("grade", "in.mkv", *flags, "-o", "out/")
    return np.array([Image.open(each) for each in sorted(Path("out").iterdir())], int)


def test_what_was_blown_out_stays_white_with_no_ring():
    light = LIGHT.copy()
    light[:20] = np.geomspace(0.05, 3, 180)[:, None]
    made = graded([levels(light), levels(light * (1.7, 2, 2.4))], "--reference-frame", 0)[1]
    assert made[10, 150:].min() == 255
    assert np.diff(made[10], axis=0).min() >= -1
    assert np.abs(made[30:] - levels(light)[30:]).mean() < 2


def test_deflicker_keeps_a_sunset_and_its_parts_join():
    frames = [levels(LIGHT * 2 ** (fade + flicker)) for fade, flicker in zip(FADE, FLICKER, strict=True)]
    whole, right = graded(frames, "--deflicker", 10), np.array([levels(LIGHT * 2**fade) for fade in FADE], int)
    before, after = (np.abs(np.diff((each - right).mean(axis=(1, 2)), axis=0)).mean() for each in (frames, whole))
    assert after < 0.12 * before
    assert np.abs(whole - right).mean() < 3
    run("grade", "in.mkv", "--deflicker", 10, "--frames", "14:17", "-o", "part/")
    assert levels_apart(np.array([Image.open(each) for each in sorted(Path("part").iterdir())]), whole[14:17]) <= 1


def test_deflicker_does_not_smooth_across_a_cut():
    frames = [levels(LIGHT)] * 4 + [photo("rocket", (180, 120)) // 2] * 4
    assert levels_apart(graded(frames, "--deflicker", 5), np.array(frames)) <= 1


@pytest.mark.parametrize(
    "flags",
    [
        ("--reference-frame", 0),
        ("--deflicker", 3),
        ("--reference", "look.png"),
        ("--reference", "look.png", "--per-frame"),
    ],
    ids=str,
)
def test_what_is_black_in_the_mask_is_neither_measured_nor_changed(flags):
    Image.fromarray(photo("board")).save("look.png")
    Image.fromarray(np.uint8(255 * (np.indices((120, 180))[1] >= 104))).save("mask.png")
    frames, results = np.array([levels(LIGHT * gain) for gain in (1, 1.4, 0.7, 1.2)]), []
    for caption in (photo("rocket", (104, 120)), photo("rocket", (104, 120))[..., ::-1] // 2):
        frames[:, :, :104] = caption
        results.append(graded(frames, *flags, "--mask", "mask.png"))
        np.testing.assert_array_equal(results[-1][:, :, :104], frames[:, :, :104])
    assert np.abs(results[0] - results[1])[:, :, 104:].mean() < 1
    assert np.abs(results[0] - frames)[1, :, 104:].mean() > 4


@pytest.mark.parametrize("flags", [(), ("--per-frame",)], ids=["one map", "per frame"])
def test_blank_frames_neither_spoil_a_grade_nor_take_it(flags):
    right, black, white = levels(LIGHT), np.zeros((120, 180, 3), np.uint8), np.full((120, 180, 3), 255, np.uint8)
    write_video("reference.mkv", [white] * 3 + [right] * 4)
    cast = np.uint8(right * (0.9, 0.8, 0.65) + (20, 12, 8))
    made = graded([black, cast, cast, black, white, cast, black], "--reference", "reference.mkv", *flags)
    assert np.abs(made[[1, 2, 5]] - right).mean(axis=(1, 2, 3)).max() < 1.5
    np.testing.assert_array_equal(made[[0, 3, 4, 6]], [black, black, white, black])


@pytest.mark.parametrize("gain", [1 / 40, 0.5, 2.2, (1, 1.4, 2.6), (1.5, 2, 4), 4])
def test_a_dark_frame_or_a_flash_leaves_its_neighbours_alone(gain):
    made = graded(
        [levels(LIGHT * (np.array(gain) if number in (6, 7) else 1)) for number in range(14)], "--deflicker", 6
    )
    assert np.abs(np.delete(made, [6, 7], axis=0) - levels(LIGHT)).mean(axis=(1, 2, 3)).max() < 0.5


@pytest.mark.parametrize("flicker", [lambda x, by: x**1.2**by, lambda x, by: 0.45 + (x - 0.45) * (0.85 + 0.12 * by)])
def test_flicker_in_gamma_and_contrast(flicker):
    frames = np.uint8([255 * flicker(levels(LIGHT) / 255, by) + 0.5 for by in (0, 1, -0.5, 0.5, -1) * 4])
    before, after = (
        np.abs(np.diff(each, axis=0)).mean() for each in (frames.astype(int), graded(frames, "--deflicker", 10))
    )
    assert after < 0.25 * before
