"""A fixed webcam, with people and things that move in front of it."""

import cv2
import numpy as np
import pytest
from footage import LENS, film, looking, markers, spot
from scenes import photo
from webcam_shots import arm, filmed, room, turned, with_arm, with_person

from arcolor.ar import Tracker


def tracked(pictures, pixel=None):
    tracker = Tracker(pixel, occlusion=False)
    found = [tracker.update(filmed(picture, seed)) for seed, picture in enumerate(pictures)]
    return found, np.array([spot(each.lens, each.spot.pose, (0, 0, 0)) for each in found])


@pytest.mark.parametrize("pixel", [None, (300, 280)])
def test_a_person_who_fills_half_of_the_frame_moves_nothing(pixel):
    found, feet = tracked([room()] * 2 + [with_person(room(), 3 * step) for step in range(70)], pixel)
    assert {each.state for each in found} == {"still"}
    assert np.ptp(feet[30:], axis=0).max() < 1e-6


def test_a_lamp_and_a_camera_that_finds_its_exposure_move_nothing():
    found, feet = tracked(
        [(room() * gain).astype(np.uint8) for gain in [*np.linspace(0.2, 0.6, 10), 1.2, 1.2]], (99, 250)
    )
    assert {each.state for each in found} == {"still"}
    assert np.ptp(feet, axis=0).max() < 1e-6


@pytest.mark.parametrize(("frames", "shift"), [(4, (12, -7)), (30, (70, 25))], ids=["bumped", "picked up"])
def test_tracking_takes_over_with_no_jump_and_rests_again(frames, shift):
    shares = np.r_[np.zeros(22), np.linspace(0, 1, frames), np.ones(14)]
    turns = (cv2.Rodrigues(share * np.array([-shift[1], shift[0], 15]) / LENS.focal)[0] for share in shares)
    motions = np.array([LENS.matrix @ each @ np.linalg.inv(LENS.matrix) for each in turns])
    pictures = [cv2.warpPerspective(room(), each, LENS.size, borderMode=cv2.BORDER_REFLECT) for each in motions]
    true = motions @ (240, 270, 1)
    found, feet = tracked(pictures, (240, 270))
    assert np.linalg.norm(feet - true[:, :2] / true[:, 2:], axis=1).max() < 2
    assert [found[at].state for at in (21, 24, -1)] == ["still", "following", "still"]


def test_a_knock_leaves_the_object_exactly_where_it_was():
    _, feet = tracked([turned(room(), 0, (0, shift))[0] for shift in [0] * 22 + [3, -2, 2, 0, 0]], (240, 270))
    assert feet[22, 1] == pytest.approx(273, abs=0.5)
    np.testing.assert_allclose(feet[-1], feet[0], atol=1e-3)


@pytest.mark.parametrize(("pixel", "share"), [((150, 260), 1), ((330, 260), 0)], ids=["book", "desk"])
def test_a_click_on_a_book_follows_it_and_one_on_the_desk_stays_as_it_passes(pixel, share):
    lefts = np.r_[[80] * 5, 80:320:6, [320] * 14]
    pictures = [room() for _ in lefts]
    for picture, left in zip(pictures, lefts, strict=True):
        picture[205:315, left : left + 140] = photo("board", (140, 110))
    found, feet = tracked(pictures, pixel)
    assert np.abs(feet - pixel - np.c_[share * (lefts - 80), 0 * lefts]).max() < 3
    assert [found[at].state for at in (20, -1)] == ["following" if share else "still", "still"]


def test_its_own_spot_is_on_the_bare_desk_and_clear_of_what_is_on_it_or_moves():
    desk = room()
    desk[200:330, 190:290] = photo("rocket", (100, 130))
    found, feet = tracked([with_arm(desk, arm((60 + 3 * step, 260), (-40, 330))) for step in range(30)])
    assert found[-1].sees_surface
    assert feet[-1, 0] > 330
    assert 220 < feet[-1, 1] < 330


def test_facing_a_person_it_keeps_low_and_to_one_side():
    def owner(sway):
        picture = cv2.rectangle(room()[::-1].copy(), (130 + sway, 170), (360 + sway, 360), (40, 60, 150), -1)
        return cv2.circle(picture, (245 + sway, 110), 60, (190, 140, 120), -1)

    found, feet = tracked([owner(step // 3) for step in range(30)])
    assert not found[-1].sees_surface
    assert abs(feet[-1, 0] - 245) > 140
    assert feet[-1, 1] > 260


def test_markers_that_a_hand_covers_hold_the_object_to_the_pixel():
    desk = film(
        markers({3: (200, 200, 144), 7: (450, 220, 144)}) // 4 * 3 + photo("coffee", (800, 600)) // 4, 8, looking()
    )
    hands = [with_arm(desk, arm((min(100 + 25 * step, 380), 175), (-40, 175))) for step in range(40)]
    found, feet = tracked([desk] * 8 + hands + [desk] * 24)
    assert found[45].description in ("still", "markers lost, coasting")
    assert np.ptp(feet[7:48], axis=0).max() < 1e-6
    assert found[-1].state == "markers"
    assert np.abs(feet[-1] - feet[7]).max() < 1
