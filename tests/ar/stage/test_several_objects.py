"""Objects on anchors hide and shade one another, under one light."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from footage import LENS, SIZE, looking, spot

from arcolor import ArcolorError, ar
from arcolor.ar.estimate import Spot

PLATE, POSE = np.full((*SIZE[::-1], 3), 180, np.uint8), looking(35, distance=12)
ESTIMATE = ar.Estimate(LENS, Spot(POSE, metres=0.1))
FROM_THE_LEFT = ar.Light(-90, 25, hard=True)


def at(x, y):
    """Returns a hit on the ground, at a place in decimetres."""
    return ESTIMATE.hit_test(spot(LENS, POSE, (x, y, 0)))


def shown(picture, *point):
    x, y = spot(LENS, POSE, point).round().astype(int)
    return picture[y, x].astype(int)


@pytest.fixture(scope="module")
def cubes(tmp_path_factory):
    files = {}
    for name, colour in {"red": (255, 0, 0), "blue": (0, 0, 255), "white": (230, 230, 230)}.items():
        (cube := trimesh.creation.box()).visual.vertex_colors = *colour, 255
        cube.export(file := tmp_path_factory.mktemp("cubes") / f"{name}.ply")
        files[name] = file
    return files


@pytest.fixture
def stage(ctx):
    with ar.Stage(None, ctx, method="none", light=FROM_THE_LEFT) as made:
        made.compositor.artefacts = None
        made.clear()
        yield made


def test_a_cleared_stage_leaves_the_frame_and_a_removed_object_goes(stage, cubes):
    np.testing.assert_array_equal(stage.composite(PLATE, ESTIMATE), PLATE)
    kept = stage.add(cubes["red"], at(-3, 0), height=0.1)
    alone = stage.composite(PLATE, ESTIMATE)
    other = stage.add(cubes["blue"], at(3, 0))
    assert (stage.composite(PLATE, ESTIMATE) != alone).any()
    assert stage.bounds(ESTIMATE, other).pose.position[0] > 0 > stage.bounds(ESTIMATE).pose.position[0]
    stage.remove(other)
    np.testing.assert_array_equal(stage.composite(PLATE, ESTIMATE), alone)
    assert (stage.objects, stage.model, stage.height) == ((kept,), cubes["red"], 0.1)
    np.testing.assert_array_equal(stage.composite(PLATE, replace(ESTIMATE, spot=None)), PLATE)
    for slip in (lambda: stage.remove(other), lambda: stage.add("cup", (10, 20))):
        with pytest.raises(ArcolorError):
            slip()


def test_objects_of_different_sizes_hide_one_another_by_their_depths(stage, cubes):
    """The small one is sunk into the large one's front, though its foot is the nearer."""
    stage.add(cubes["red"], at(0, -1.3), height=0.1)
    stage.add(cubes["blue"], at(0, 0), height=0.3)
    picture = stage.composite(PLATE, ESTIMATE)
    assert shown(picture, 0, -1.8, 0.5).argmax() == 0
    assert shown(picture, 0, -1.65, 1).argmax() == 0
    assert shown(picture, 0, -1.2, 1).argmax() == 2  # This part of its top is inside the other.


def test_one_shades_another_and_two_shadows_are_no_darker_than_one(stage, cubes):
    stage.add(cubes["white"], at(0, 0), height=0.1)
    sunlit = stage.composite(PLATE, ESTIMATE)
    stage.add(cubes["white"], at(-3, 0), height=0.3)
    shaded = stage.composite(PLATE, ESTIMATE)
    assert shown(shaded, 0, 0, 1)[1] < shown(sunlit, 0, 0, 1)[1] - 25
    assert shown(sunlit, 1.5, 0, 0)[1] < 160
    assert shown(shaded, 1.5, 0, 0)[1] == pytest.approx(shown(sunlit, 1.5, 0, 0)[1], abs=10)


def test_the_light_is_the_worlds_however_an_anchor_is_turned(stage, cubes):
    hit, quarter = at(1, 0), np.array([[0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 1]])
    cube = stage.add(cubes["white"], hit, height=0.15)
    before = stage.composite(PLATE, ESTIMATE)
    cube.anchor = replace(hit, pose=hit.pose @ quarter)
    assert np.abs(stage.composite(PLATE, ESTIMATE) - before.astype(int)).mean() < 0.15
    assert shown(before, 3, 0, 0)[1] < 160 < shown(before, -1, 0, 0)[1]
