"""Saved cameras, as arcolor wrote them and as other programs leave them."""

import json
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
from conftest import ROOT
from footage import spot
from room_shots import walked

from arcolor import ar
from arcolor.errors import ArgumentError, MediaError

pytestmark = pytest.mark.usefixtures("elsewhere")
VERSION_1 = ROOT / "tests/data/camera_version_1.gltf"  # As the release 824412b saved it.


@pytest.fixture(scope="module")
def tracked():
    frames = walked(24)[1]
    with ar.Tracker(occlusion=False) as tracker:
        return frames, [tracker.update(frame, index / 10) for index, frame in enumerate(frames)]


@pytest.fixture(params=["today's", "version 1"])
def document(request, tracked):
    ar.save_camera("camera.gltf", tracked[1])
    return json.loads((Path("camera.gltf") if request.param == "today's" else VERSION_1).read_text())


def poses_in(document):
    Path("edited.gltf").write_text(json.dumps(document))
    return [each.pose for each in ar.load_camera("edited.gltf")]


def test_a_camera_of_version_1_loads_whole_and_serves_its_clip():
    capture = cv2.VideoCapture(str(ROOT / "assets/table.mp4"))
    frames = [capture.read()[1][..., ::-1] for _ in range(24)][::4]
    found = ar.solve(frames, camera=ar.load_camera(VERSION_1), occlusion=False)
    right = json.loads(VERSION_1.with_name("camera_version_1_poses.json").read_text())
    np.testing.assert_allclose([each.pose for each in found], right, atol=1e-5)


def test_a_trackers_estimates_keep_each_lens(tracked):
    ar.save_camera("camera.glb", live := tracked[1])
    assert len({each.lens.focal for each in live}) > 1
    for before, after in zip(live, ar.load_camera("camera.glb"), strict=True):
        np.testing.assert_allclose(after.pose, before.pose, atol=1e-4)
        np.testing.assert_allclose(*(spot(each.lens, each.spot.pose, (1, 0, 1)) for each in (before, after)), atol=0.05)


def test_a_camera_serves_another_grade_of_its_clip_but_not_another_clip(tracked):
    frames, live = tracked
    ar.save_camera("camera.glb", live[::4])
    graded = [np.uint8(255 * (each / 255) ** 1.6 * (1, 0.8, 0.6)) for each in frames[::4]]
    assert ar.solve(graded, camera=ar.load_camera("camera.glb"), occlusion=False)[0].spot
    for other in ([each[:, ::-1] for each in graded], graded[::-1]):
        with pytest.raises(ArgumentError, match="another clip"):
            ar.solve(other, camera=ar.load_camera("camera.glb"))


def test_samplers_may_be_in_any_order_and_extras_may_be_pythons_text(document):
    right, animation, extras = poses_in(document), document["animations"][0], document["cameras"][0]["extras"]
    animation["samplers"].reverse()
    for channel in animation["channels"]:
        channel["sampler"] = 1 - channel["sampler"]
    extras["arcolor"] = str(extras["arcolor"])
    np.testing.assert_allclose(poses_in(document), right)


def test_a_scene_in_another_unit_is_refused(document):
    document["nodes"].append({"children": [0, 1], "scale": [100] * 3})
    document["scenes"][0]["nodes"] = [2]
    with pytest.raises(MediaError, match="scaled by 100 "):
        poses_in(document)


def test_keys_that_were_resampled_are_refused_without_blame(document):
    for accessor in document["accessors"][:3]:
        accessor["count"] -= 1
    with pytest.raises(MediaError, match="no longer has one key for each"):
        poses_in(document)


@pytest.mark.parametrize(("name", "index"), [("spot", 0), ("spot", 1), ("distortion", 2), ("size", 0), ("frames", 1)])
def test_a_missing_value_is_damage(document, name, index):
    document["cameras"][0]["extras"]["arcolor"][name][index] = None
    with pytest.raises(MediaError, match="damaged"):
        poses_in(document)


def test_what_is_not_one_clips_estimates_is_refused(tracked):
    frames, live = tracked
    with pytest.raises(ArgumentError, match="load_camera"):
        ar.solve(frames, camera="camera.glb")
    with pytest.raises(ArgumentError, match="differ in size"):
        ar.save_camera("camera.glb", [live[0], replace(live[1], lens=replace(live[1].lens, size=(64, 48)))])
