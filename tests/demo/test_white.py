"""What the demo takes for white."""

import cv2
import numpy as np
import pytest
from footage import LENS, guessed_pose
from media_files import refusal, run, write_video
from oracle import delta_e
from PIL import Image
from webcam_shots import SIZE, filmed, room

from arcolor.ar.analysis.photometry.white_surface import find_white

pytestmark = pytest.mark.usefixtures("elsewhere")
WOOD, FOOT = (190, 140, 90), (300, 280)


def with_paper(desk, colour):
    return cv2.rectangle(room(desk), (40, 230), (150, 310), colour, -1)


def white_in(picture):
    white = find_white(filmed(picture), LENS, guessed_pose(FOOT))
    return white and tuple(picture[white.pixel[::-1]])


@pytest.mark.parametrize(
    ("desk", "paper"),
    [
        (WOOD, (200, 200, 200)),
        ((150, 145, 145), (160, 200, 245)),
        ((200, 130, 60), (225, 195, 160)),
        (WOOD, (255, 255, 255)),
    ],
    ids=["on wood", "in blue shade", "under a warm lamp", "blown out"],
)
def test_paper_is_found(desk, paper):
    assert white_in(with_paper(desk, paper)) == paper


def test_wood_and_its_sheen_a_grey_desk_a_glint_and_a_screen_are_not_white():
    y, x = np.mgrid[: SIZE[1], : SIZE[0]]
    sheen = np.exp(-((x - 150) ** 2 + (y - 270) ** 2) / 5e3)[..., None]
    pictures = [
        room((205, 180, 140)),
        np.uint8(room(WOOD) * (1 - sheen) + 215 * sheen),
        room((115, 115, 115)),
        cv2.circle(room(WOOD), (200, 280), 5, (240, 240, 240), -1),
        cv2.rectangle(room(WOOD), (100, 0), (400, 105), (220, 230, 245), -1),
    ]
    assert [white_in(each) for each in pictures] == [None] * len(pictures)


def test_trust_in_a_bare_desk_rises_by_degrees_as_it_gets_lighter():
    trusts = [find_white(filmed(room((level,) * 3)), LENS, guessed_pose(FOOT)).trust for level in range(145, 200, 5)]
    assert trusts[0] < 0.2 < 0.99 < trusts[-1]
    assert 0 <= np.diff(trusts).min() <= np.diff(trusts).max() < 0.2


@pytest.mark.parametrize("flags", [(), ("--white", "90,270")], ids=["found", "named"])
@pytest.mark.parametrize("foot", ["300,280", "95,275"], ids=["beside", "over it"])
def test_the_saucer_is_as_white_as_paper_once_the_camera_has_woken(flags, foot):
    paper = 150, 175, 205
    gains = [*np.geomspace(0.3, 1, 9), *[1] * 7]
    write_video("clip.mkv", [filmed(with_paper(WOOD, paper), seed, gain) for seed, gain in enumerate(gains)])
    run(
        "demo",
        "--headless",
        "--source",
        "clip.mkv",
        "--place",
        foot,
        "--scale",
        1,
        "--tilt",
        30,
        "--lamp",
        "-135,70",
        "--grain",
        0,
        *flags,
        "-o",
        "out.png",
    )
    x, y = map(int, foot.split(","))
    saucer = np.array(Image.open("out.png"))[y + 40 : y + 43, x - 2 : x + 3]
    assert delta_e(saucer, np.full_like(saucer, paper)) < 3.5


def test_with_no_white_the_object_is_still_no_darker_than_the_cameras_black():
    Image.fromarray(np.maximum(room(WOOD) - 30, 28)).save("hazy.png")
    common = "--source", "hazy.png", "--place", "300,280", "--grain", 0, "--frames", 3, "--object", "fox"
    run("demo", "--headless", *common, "-o", "out.png")
    assert np.array(Image.open("out.png"))[180:330, 230:370].min() >= 24


@pytest.mark.parametrize(("flags", "message"), [("--white 500,3", "outside"), ("--white 5,3 --method cdf", "not with")])
def test_mistakes(capfd, flags, message):
    Image.fromarray(room()).save("desk.png")
    assert message in refusal(capfd, "demo", "--headless", "--source", "desk.png", *flags.split())
