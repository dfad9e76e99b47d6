"""The first estimate of the light, from a camera that has not yet settled, and from a white thing."""

import numpy as np
import pytest
from filming import NEUTRAL, SIZE, between, film
from oracle import delta_e
from scenes import photo
from shots import error, panorama, shown

import arcolor
from arcolor.demo.simulation import CameraSettings

SCENE = panorama("board", "coffee", "markers")
WARM = CameraSettings(0.12, -0.9)
PAPER, WHITE = np.uint8([150, 170, 205]), (300, 30)
WHITE_RENDER = np.full((*SIZE[::-1], 3), 237, np.uint8)  # Linear 0.85.


def with_paper(frame):
    frame[20:40, 290:310] = PAPER
    return frame


def waking(frame, stops, held=0):
    """It is that far off for `held` frames, settles over 20, and stays for 16."""
    shares = np.r_[np.ones(held), np.linspace(1, 0, 20), np.zeros(16)]
    return [np.uint8((frame * 2 ** (np.array(stops) * share / 2.2)).clip(0, 255) + 0.5) for share in shares]


@pytest.mark.parametrize(
    ("stops", "held"), [((-3, -3, -3), 0), ((-4, -4, -4), 20), ((5, 5, 5), 0), ((-1, 0, -1.2), 0), ((-1, 0, -1.2), 5)]
)
def test_how_the_camera_started_leaves_no_trace_and_no_jump(make, stops, held):
    settled, compositor = shown(make(), film(SCENE, 330)), make()
    colours = [shown(compositor, frame) for frame in waking(film(SCENE, 330), stops, held)]
    assert delta_e(colours[-1], settled) < 1
    assert max(map(delta_e, colours, colours[1:])) < 3


def test_a_camera_that_wakes_slowly_is_not_taken_for_steady(make):
    frame, compositor = film(SCENE, 330), make()
    for share in np.r_[np.linspace(1, 0, 50), np.zeros(16)]:
        colours = shown(compositor, np.uint8(frame * 2 ** (-share * np.array([1.5, 1, 1.5]) / 2.2) + 0.5))
    assert delta_e(colours, shown(make(), frame)) < 1.5


def test_once_it_has_held_steady_changes_are_followed(make):
    compositor = make()
    start = [shown(compositor, film(SCENE, 330, seed=frame)) for frame in range(10)][-1]
    for frame in range(15):
        now = between(NEUTRAL, WARM, frame / 12)
        assert error(shown(compositor, film(SCENE, 330, 0, now, seed=frame)), now, start) < 1.5, frame


def test_a_reference_is_never_revised(make):
    compositor = make(reference=film(SCENE, 330, 0, NEUTRAL))
    colours = [shown(compositor, film(SCENE, 330, 0, between(NEUTRAL, WARM, frame / 8))) for frame in range(20)]
    assert error(colours[-1], WARM) < 1.5


def test_a_camera_that_sees_no_colour_gives_a_grey_object(make):
    frame = film(SCENE, 330)
    assert np.ptp(shown(make(), frame[..., [1, 1, 1]]), axis=2).max() <= 1
    assert np.ptp(shown(make(), frame), axis=2).max() > 50


@pytest.mark.parametrize("referenced", [False, True])
def test_a_white_render_comes_out_as_the_white_thing_does_and_follows_it(make, referenced):
    first = with_paper(film(SCENE, 330))
    compositor = make(white=WHITE, reference=first if referenced else None)
    for _ in range(1 if referenced else 9):
        np.testing.assert_allclose(compositor.composite(first, WHITE_RENDER)[0, 0], PAPER, atol=1)
    assert compositor.match.basis == "reference"
    later = compositor.composite(film(SCENE, 345, 0, WARM), WHITE_RENDER)[:1, :1]
    assert delta_e(later, WARM(PAPER[None, None])) < 2


def test_white_is_measured_once_the_camera_has_settled_also_in_draw(ctx, upload):
    compositor, target = arcolor.Compositor(ctx, white=WHITE), ctx.framebuffer([ctx.texture(SIZE, 4)])
    for frame in waking(with_paper(film(SCENE, 330)), (3, 3, 3)):
        compositor.draw(**upload({"camera": frame, "rendered": WHITE_RENDER}), target=target)
    np.testing.assert_allclose(np.frombuffer(target.read((1, 1)), np.uint8), PAPER, atol=2)


def test_black_is_no_darker_than_the_cameras():
    hazy = np.uint8(with_paper(film(SCENE, 330)) * 0.9 + 22)
    assert 20 <= arcolor.composite(hazy, 0 * WHITE_RENDER, white=WHITE).min() <= 32


@pytest.mark.parametrize(
    ("white", "message"), [((360, 5), "outside the 360x240"), ((1, 2, 3), "pixel's"), (7, "pixel's")]
)
def test_a_wrong_white(white, message):
    with pytest.raises(arcolor.ArcolorError, match=message):
        arcolor.composite(film(SCENE, 330), WHITE_RENDER, white=white)


@pytest.mark.parametrize(
    "shot",
    [[-5] * 60 + [320] * 20, [-60] * 60 + [320] * 20, [320] * 20 + [480] * 20, [320] * 20 + [160] * 20],
    ids=["covered", "covered, with amplified noise", "larger", "smaller"],
)
def test_white_is_a_thing_in_the_first_frame_that_shows_any(make, shot):
    """The card is bluish in a brown scene, so an estimate of the light would be far off."""
    card, random, compositor = (170, 190, 220), np.random.default_rng(0), make(white=(260, 180))
    for width in shot:
        frame = random.integers(0, abs(width) % 256, (240, 320, 3), np.uint8)  # A negative width is the noise's range.
        if width > 0:
            frame = photo("coffee", (width, width * 3 // 4))
            frame[width // 2 : width * 5 // 8, width * 3 // 4 : width * 7 // 8] = card
        made = compositor.composite(frame, np.full((*frame.shape[:2], 3), 237, np.uint8))
    assert compositor.match.basis == "reference"
    np.testing.assert_allclose(made[5, 5], card, atol=4)
