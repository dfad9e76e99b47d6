"""The solvers, on made-up points and lines whose right answers are known."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from footage import LENS, SIZE, looking, spot
from hypothesis import given, settings
from hypothesis import strategies as st

from arcolor.ar import Tracker
from arcolor.ar.analysis.geometry.bundle import adjust
from arcolor.ar.analysis.geometry.mapping import extended
from arcolor.ar.analysis.geometry.optics import LensPrior
from arcolor.ar.analysis.geometry.resection import resect
from arcolor.ar.analysis.geometry.revisiting import _without_a_guess
from arcolor.ar.analysis.geometry.sparse_map import Keyframe, SparseMap
from arcolor.ar.analysis.motion.flow import Tracks
from arcolor.ar.lens import IDENTITY, Lens, Pose

TRUE_LENS = Lens(SIZE, LENS.matrix * [[1.1, 1, 1], [1, 1.1, 1], [1, 1, 1]], np.array([-0.08, 0, 0, 0, 0, 0, 0, 0]))


def scene(seed):
    """A map with guessed depths and poses that are a little off, its true points and its true poses."""
    random = np.random.default_rng(seed)
    points = random.uniform((-0.5, -0.35, 0.7), (0.5, 0.35, 1.6), (300, 3))
    poses = [IDENTITY] + [Pose.from_vectors(*random.normal(0, 0.1, (2, 3))) for _ in range(9)]
    world = SparseMap.empty(LENS, LensPrior())
    for number, pose in enumerate(poses):
        pixels = np.array([spot(TRUE_LENS, pose, each) for each in points]) + random.normal(0, 0.1, (300, 2))
        rough = Pose.from_vectors(*random.normal(0, 0.01 * bool(number), (2, 3))).after(pose)
        seen = np.flatnonzero((np.abs(pixels / SIZE - 0.5) < 0.5).all(axis=1))
        world = extended(world, Keyframe(number, None), rough, Tracks(seen, pixels[seen]), np.array([0, 0, -1.0]))
    return world, points, poses


def degrees(first, second):
    return np.degrees(np.linalg.norm(cv2.Rodrigues(first @ second.T)[0]))


@settings(max_examples=4)
@given(st.integers(0, 2**32 - 1))
def test_adjustment_finds_the_lens_the_poses_and_the_depths(seed):
    world, points, poses = scene(seed)
    for tolerance in (30, 1.5):
        world = adjust(world, np.arange(1, 10), 30, tolerance).world
    lens = world.optics.applied_to(LENS)
    assert lens.focal == pytest.approx(TRUE_LENS.focal, rel=0.01)
    assert lens.distortion[0] == pytest.approx(-0.08, abs=0.02)
    assert max(degrees(found, true.rotation) for found, true in zip(world.rotations, poses, strict=True)) < 0.25
    ratios = world.well_placed[:, 2] / points[world.points.ids[world.is_well_placed], 2]
    assert len(ratios) > 200
    assert ratios.std() / ratios.mean() < 0.005

    # A third of the points move by themselves, and the pose is found all the same.
    chosen = np.flatnonzero(world.is_well_placed)[:150]
    pixels = np.array([spot(TRUE_LENS, poses[3], each) for each in points[world.points.ids[chosen]]])
    pixels[:50] += 12
    fix = resect(world, chosen, pixels, Pose.from_vectors(np.full(3, 0.01), np.zeros(3)).after(world.pose(3)))
    assert degrees(fix.pose.rotation, poses[3].rotation) < 0.2
    assert not fix.fits[:50].any()


@settings(max_examples=4)
@given(st.integers(0, 2**32 - 1), st.integers(0, 8))
def test_dropping_a_keyframe_moves_no_point(seed, index):
    world = scene(seed)[0]
    world = adjust(replace(world, prior=LensPrior(zoom_deviation=0.5)), np.arange(1, 10), 30, 30).world
    fewer = world.without_keyframe(index)
    before, after = (each.homogeneous / each.points.inverse_depths[:, None] for each in (world, fewer))
    assert len(after) > 0.95 * len(before)
    np.testing.assert_allclose(after, before[np.isin(world.points.serials, fewer.points.serials)], atol=0.004)


def drawn(pose, lines):
    picture = np.full((2 * SIZE[1], 2 * SIZE[0], 3), 170, np.uint8)
    for ends in lines:
        cv2.line(picture, *(np.int32(2 * spot(LENS, pose, each)).tolist() for each in ends), (40,) * 3, 3, cv2.LINE_AA)
    return cv2.resize(picture, SIZE, interpolation=cv2.INTER_AREA)


def up_in(picture):
    with Tracker((240, 250)) as tracker:
        return tracker.update(picture).spot.pose.rotation[:, 2]


@pytest.mark.parametrize(("pitch", "yaw", "roll"), [(8, 30, 0), (35, -20, 6), (55, 40, -4)])
def test_up_from_a_rooms_edges(pitch, yaw, roll):
    pose = Pose.from_vectors(np.radians([0, 0, roll]), np.zeros(3)).after(looking(pitch, yaw, 7))
    starts = np.random.default_rng(0).uniform((-3, -2, -1.5), (2, 2, 1), (36, 3))
    picture = drawn(pose, [(start, start + 1.5 * np.eye(3)[number % 3]) for number, start in enumerate(starts)])
    assert np.degrees(np.arccos(up_in(picture) @ pose.rotation[:, 2])) < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_edges_that_agree_on_nothing_keep_the_prior(seed):
    random = np.random.default_rng(seed)
    lines = [(start, start + random.normal(0, 0.6, 3)) for start in random.uniform(-2.5, 2.5, (25, 3))]
    assert np.degrees(np.arccos(up_in(drawn(looking(), lines)) @ up_in(drawn(looking(), [])))) < 12


def test_points_in_one_small_clump_give_no_pose_and_no_error():
    places = np.random.default_rng(0).normal((0, 0, 1), 1e-4, (12, 3))
    assert _without_a_guess(places, places[:, :2] / places[:, 2:], 0.01) is None
