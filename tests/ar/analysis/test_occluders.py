"""What counts as being in front of the object, on shots whose right answers are known."""

import itertools

import cv2
import numpy as np
import pytest
from footage import LENS, guessed_pose
from media_files import read_video, run, write_video
from scenes import photo
from webcam_shots import SIZE, SKIN, arm, filmed, room, turned, with_arm

from arcolor.ar import solve
from arcolor.ar.analysis.occlusion.occluders import OccluderFinder

FOOT = 240, 280
REACHING = arm((250, 200), (330, 400))


def hidden(pictures, rate=30, gains=1.0, steps=None):
    """In each frame. `gains` apply from the second on."""
    finder, pose, masks = OccluderFinder(LENS), guessed_pose(FOOT), []
    for index, picture in enumerate(pictures):
        frame = filmed(picture, index % 4, gains if index else 1.0)
        found = finder.find(frame, index / rate, np.eye(3) if steps is None else steps[index], pose)
        masks.append(cv2.resize(found.mask.view(np.uint8), SIZE) > 0 if found else np.zeros(SIZE[::-1], bool))
    return np.array(masks)


def overlap(mask, coverage):
    return (mask & (coverage > 0.5)).sum() / (mask | (coverage > 0.5)).sum()


@pytest.mark.parametrize(
    ("desk", "colour"),
    [
        ((200, 200, 195), SKIN),
        ((170, 120, 70), SKIN),
        ((40, 40, 45), (110, 70, 50)),
        ((200, 200, 195), (105, 105, 103)),
    ],
    ids=["white desk", "wood", "dark skin on a dark desk", "grey sleeve"],
)
def test_an_arm_hides_the_object_and_its_shadow_does_not_while_the_camera_adapts(desk, colour):
    masks = hidden([room(desk)] * 2 + [with_arm(room(desk), REACHING, colour)], gains=(0.8, 0.87, 0.95))
    assert not masks[1].any()
    assert overlap(masks[2], REACHING) > 0.9


@pytest.mark.parametrize(("tip", "is_in_front"), [(215, False), (290, True)])
def test_an_arm_from_the_far_side_is_in_front_only_once_it_is_past_the_foot(tip, is_in_front):
    coverage = arm((240, tip), (200, -40))
    mask = hidden([room(), with_arm(room(), coverage)])[-1]
    assert overlap(mask, coverage) > 0.8 if is_in_front else not mask.any()


def test_a_hand_rests_for_fifteen_seconds_and_leaves_nothing_behind():
    masks = hidden([room()] + [with_arm(room(), REACHING)] * 30 + [room()], rate=2)
    assert min(overlap(mask, REACHING) for mask in masks[1:-1]) > 0.9
    assert not masks[-1].any()


def test_what_is_put_down_becomes_a_part_of_the_scene():
    masks = hidden([room()] + [with_arm(room(), REACHING)] * 24, rate=1)
    assert masks[15].any()
    assert not masks[-1].any()


def test_what_was_there_at_the_start_leaves_no_ghost():
    moved = np.roll(REACHING, -60, axis=1)
    assert not hidden([with_arm(room(), REACHING)] * 2 + [room()] * 3).any()
    mask = hidden([with_arm(room(), REACHING), with_arm(room(), np.roll(REACHING, -25, axis=1))])[-1]
    assert mask[(REACHING > 0.5) & (np.roll(REACHING, -25, axis=1) == 0)].mean() < 0.1
    assert overlap(hidden([with_arm(room(), REACHING), with_arm(room(), moved)])[-1], moved) > 0.85


def test_an_arm_that_returns_to_where_it_was_at_the_start_is_whole():
    away = np.roll(REACHING, -70, axis=1)
    masks = hidden([with_arm(room(), each) for each in [REACHING] * 2 + [away] * 8 + [REACHING]])
    assert overlap(masks[-1], REACHING) > 0.85


def test_a_solved_clip_knows_the_arm_in_its_first_frame():
    frames = [filmed(with_arm(room(), REACHING) if index < 4 else room(), index % 4, 1.0) for index in range(16)]
    assert overlap(solve(frames, place=FOOT)[0].occlusion > 127, REACHING) > 0.85


def test_a_lamp_that_is_switched_on_is_not_foreground():
    y, x = np.mgrid[: SIZE[1], : SIZE[0]]
    pool = np.exp(-((x - 280) ** 2 + 2 * (y - 290) ** 2) / 2e4)[..., None] * (0.9, 0.6, 0.2)
    dim = room() // 2
    assert not hidden([dim] * 2 + [(dim * (1.1 + pool)).astype(np.uint8)] * 4).any()


def test_a_hard_shadow_on_a_textured_desk_is_not_foreground():
    desk = photo("board", SIZE) // 2 + np.random.default_rng(0).integers(0, 60, (*SIZE[::-1], 1), np.uint8)
    assert not hidden([desk, (desk * (1 - 0.5 * REACHING[..., None])).astype(np.uint8)]).any()


def test_a_shadow_that_the_camera_crushes_to_black_is_not_foreground():
    desk, shadow = room((25, 38, 42)), cv2.GaussianBlur(np.roll(REACHING, 70, axis=1), (0, 0), 5)[..., None]
    crushed = np.uint8(desk * (1 - 0.85 * shadow))
    assert overlap(hidden([desk, with_arm(crushed, REACHING)])[-1], REACHING) > 0.85


def test_black_frames_are_not_learned_as_the_scene():
    assert not hidden([0 * room()] * 2 + [room()] * 2 + [0 * room()] * 4 + [room()] * 2, rate=2).any()


def test_with_a_camera_that_moves():
    pictures, motions = zip(*(turned(room(), 0.2 * step, (3 * step, -step)) for step in range(20)), strict=True)
    motions = [np.vstack([each, (0, 0, 1)]) for each in motions]
    steps = [None] + [now @ np.linalg.inv(before) for before, now in itertools.pairwise(motions)]
    masks = hidden([*pictures[:8], *(with_arm(each, REACHING) for each in pictures[8:])], steps=steps)
    assert not masks[:8].any()
    assert min(overlap(mask, REACHING) for mask in masks[9:]) > 0.85


def test_the_demo_shows_the_hand_up_to_its_own_edge_with_no_shadow_on_it(elsewhere):
    frames = [filmed(picture, seed) for seed, picture in enumerate([room(), with_arm(room(), REACHING)])]
    write_video("clip.mkv", frames)
    pictures = []
    for flags in ((), ("--no-occlusion",)):
        run("demo", "--headless", "--source", "clip.mkv", "--place", "240,280", "--grain", 0, *flags, "-o", "out.png")
        pictures.append(cv2.imread("out.png")[..., ::-1].astype(int))
    (shown, whole), camera = pictures, read_video("clip.mkv")[0][1]
    inside, outside = (cv2.erode(each.view(np.uint8), np.ones((5, 5))) > 0 for each in (REACHING == 1, REACHING == 0))
    assert np.abs(whole - camera)[inside].mean() > 15
    assert np.percentile(np.abs(shown - camera)[inside], 99.5) <= 1
    assert np.percentile(np.abs(shown - whole)[outside], 99.5) <= 4
