"""The follower's parts, each alone, and the kinds of shot that mislead them. None of this needs OpenGL."""

import threading

import cv2
import numpy as np
import pytest
from filming import SIZE, film
from oracle import delta_e
from scenes import photo
from shots import PATCHES, panorama
from tone_oracle import decode, encode

from arcolor.camera.following.belief import Belief
from arcolor.camera.following.falloff import Falloff
from arcolor.camera.following.follower import Follower, Lost, Settling, Tracking
from arcolor.camera.following.keyframe import Keyframe
from arcolor.camera.following.keyframe_map import KeyframeMap
from arcolor.camera.following.odometry import Odometry
from arcolor.camera.following.session import Sample, Session
from arcolor.camera.following.view import View
from arcolor.camera.response import NEUTRAL
from arcolor.camera.spot import spot_colour
from arcolor.kernels.response import apply_response
from arcolor.match import Match

SCENE = panorama("board", "coffee", "markers")


def thumbnail(frame):
    small = cv2.resize(np.float32(frame / 255), (90, 60), interpolation=cv2.INTER_AREA)
    return np.dstack([small, np.ones((60, 90), np.float32)])


def keyframe(x):
    return Keyframe(View(thumbnail(film(SCENE, x))), Belief(NEUTRAL, "reference"))


def exposed(picture, stops):
    return 255 * encode(np.minimum(decode(picture / 255) * 2.0**stops, 1))


def followed(frames, wait=True):
    session, readings = Session(Sample(thumbnail(frames[0]))), []
    for frame in frames:
        readings.append(session.update(Sample(thumbnail(frame)), 8, wait=wait))
        session.start_deferred()
    session.finish()
    return readings


def error(reading, stops, colours=PATCHES):
    shown = apply_response(reading.response, np.float32(colours[0].T / 255)).T.clip(0, 1)[None]
    return delta_e(np.uint8(255 * shown + 0.5), np.uint8(exposed(colours, stops) + 0.5))


def test_registration_finds_a_shift_whatever_the_exposure():
    alignment = Odometry().track(keyframe(330), View(thumbnail(exposed(film(SCENE, 348, 9), -1.5))), 1)
    np.testing.assert_allclose(alignment.homography[:2, 2] / alignment.homography[2, 2] * 180, (-18, -9), atol=0.7)


def test_the_map_finds_the_keyframe_that_a_view_shows():
    keyframes, kept = [keyframe(x) for x in (300, 950, 1600)], KeyframeMap(None)
    for each in keyframes:
        kept.use(each)
    sightings = [kept.relocalise(View(thumbnail(film(SCENE, 975))), None) for _ in range(3)]
    assert {each.keyframe for each in sightings if each} == {keyframes[1]}


def test_falloff_is_told_from_a_change_of_exposure():
    rng, falloff = np.random.default_rng(0), Falloff()
    outwards = rng.uniform(0, 0.4, 200)
    changes = 0.5 - 0.15 * outwards + rng.normal(0, 0.005, 200) + 0.3 * (rng.random(200) < 0.1)
    falloff.observe(outwards, changes, np.ones(200))
    assert falloff.strength == pytest.approx(0.15, abs=0.015)


def test_a_belief_that_is_handed_on_stays_bounded_and_a_sure_one_stays_put():
    belief = Belief(NEUTRAL, "reference")
    for _ in range(500):
        belief = belief._replace(response=belief.response * [1.03, 1.03, 1.03, 1], variance=belief.variance + 0.1**2)
        belief = belief.bounded_by(np.zeros(3))
    assert np.abs(belief.log_gains).max() < 0.3
    assert np.abs(Belief(NEUTRAL, "reference", 1e-4).bounded_by(np.ones(3)).log_gains).max() < 1e-3


def test_the_states():
    follower, desk = Follower(None), View(thumbnail(film(SCENE, 330)))
    views = [desk] * 9 + [View(thumbnail(np.full((240, 360, 3), 20)))] * 3 + [desk, View(thumbnail(photo("rocket")))]
    states = [type(follower.follow(each) and follower.state) for each in views]
    assert states == [Settling] * 7 + [Tracking] * 2 + [Lost] * 3 + [Tracking, Settling]


def test_moving_forwards_behind_a_lens_with_dark_corners_is_no_change_of_exposure():
    y, x = (np.indices(SIZE[::-1]) - [[[120]], [[180]]]) / 216
    frames = [exposed(film(SCENE, 940, zoom=zoom), -(x * x + y * y)[..., None]) for zoom in np.geomspace(0.7, 2.5, 50)]
    assert max(abs(Match(each.basis, each.response).exposure) for each in followed(frames)) < 0.1


@pytest.mark.parametrize("stops", [2, 3, -3])
def test_a_jump_on_a_bright_scene(stops):
    frame, dark = film(SCENE, 330) // 3 * 2 + 70, PATCHES // 2
    reading = followed([frame] * 3 + [exposed(frame, stops)] * 3)[-1]
    assert error(reading, stops, dark) < 7 or (stops == 3 and reading.basis == "estimate")


def test_a_view_that_is_wholly_blown_out_is_a_guess_and_bright():
    frame = film(SCENE, 330) // 4 + 160
    reading = followed([frame] * 2 + [exposed(frame, 3)] * 2)[-1]
    assert reading.basis == "estimate"
    assert Match(reading.basis, reading.response).exposure > 1


@pytest.mark.parametrize("colour", [(0.35, 1, 0.25), (1, 0.8, 0.2)], ids=["green", "yellow"])
def test_a_colour_that_the_scene_lacks_gets_exposure_and_white_balance_alone(colour):
    frame, sky = (film(SCENE, 330)[..., 1:2] * 0.6 + 60) * colour, np.uint8([[(70, 110, 160)]])
    readings = followed([exposed(frame, stops) for stops in np.linspace(0, 1.5, 12)])
    assert error(readings[-1], 1.5, sky) < 4


def test_deferred_work_repeats_exactly_and_leaves_no_thread():
    frames = [exposed(film(SCENE, 330 + 9 * step, seed=step), -step / 30) for step in range(24)]
    threads, first, second = threading.active_count(), followed(frames, wait=False), followed(frames, wait=False)
    np.testing.assert_array_equal([each.response for each in first], [each.response for each in second])
    assert error(first[-1], -23 / 30) < 2.5
    assert threading.active_count() <= threads


def test_a_white_pixel_that_hits_print_reads_the_paper():
    patch = np.full((9, 9, 4), (0.8, 0.7, 0.6, 1), np.float32)
    patch[2:7, :, :3], patch[0, :2, :3] = 0.3, 1  # A line of print, and a glint.
    assert spot_colour(patch) == pytest.approx([0.8, 0.7, 0.6])
