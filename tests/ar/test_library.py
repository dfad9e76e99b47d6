"""`arcolor.ar` as a host uses it."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError, replace

import cv2
import host_state
import numpy as np
import pytest
import trimesh
from footage import spot
from scenes import levels_apart
from webcam_shots import SIZE, arm, filmed, room, with_arm

import arcolor
from arcolor import ar
from arcolor.ar.stage.models.recent import RecentModels
from arcolor.ar.stage.object_pass import ObjectPass

DESK, REACHING = filmed(room()), arm((250, 200), (330, 400))
HAND = filmed(with_arm(room(), REACHING), 1)


@pytest.fixture(scope="module")
def estimate():
    with ar.Tracker((240, 280)) as tracker, ThreadPoolExecutor(1) as other_thread:
        tracker.update(DESK)
        return other_thread.submit(tracker.update, HAND).result()


@pytest.fixture(scope="module")
def stage():
    with ar.Stage() as made:
        made.compositor.artefacts = None
        yield made


def test_an_estimate_is_plain_frozen_data(estimate, stage):
    assert estimate.seconds == pytest.approx(1 / 30)
    stored = pickle.dumps(estimate)
    assert len(stored) < 60_000
    np.testing.assert_array_equal(stage.composite(HAND, pickle.loads(stored)), stage.composite(HAND, estimate))
    with pytest.raises(FrozenInstanceError):
        estimate.seconds = 0


def test_the_pose_and_the_projection_are_opengls(estimate):
    def pixel(*point):
        clip = estimate.projection(0.1, 10) @ estimate.pose @ (*point, 1)
        assert -1 < clip[2] / clip[3] < 1
        return (clip[:2] / clip[3] * (1, -1) + 1) / 2 * SIZE - 0.5

    np.testing.assert_allclose(pixel(0, 0, 0), (240, 280), atol=1e-6)
    assert 0.3 < -estimate.pose[2, 3] < 1.5  # Metres.
    unit = estimate.spot.metres
    for theirs, ours in (((unit, 0, 0), (1, 0, 0)), ((0, unit, 0), (0, 0, 1)), ((0, 0, unit), (0, -1, 0))):
        np.testing.assert_allclose(pixel(*theirs), spot(estimate.lens, estimate.spot.pose, ours), atol=1e-6)
    assert pixel(0, unit, 0)[1] < 280 < pixel(0, 0, unit)[1]


def test_the_match_and_the_occlusion_go_into_a_compositor(estimate, make):
    picture = make().composite(HAND, np.full_like(HAND, 237), match=estimate.match, occlusion=estimate.occlusion)
    inside, outside = (cv2.erode(each.view(np.uint8), np.ones((7, 7))) > 0 for each in (REACHING == 1, REACHING == 0))
    assert (picture == HAND)[inside].mean() > 0.98
    assert levels_apart(np.median(picture[outside], axis=0), np.array([200, 200, 195])) < 4


def test_analysis_needs_no_opengl():
    code = "import moderngl; moderngl.create_context = None; import numpy as np; from arcolor import ar\n"
    code += "frame = np.zeros((48, 64, 3), np.uint8); ar.Tracker().update(frame); ar.solve([frame])"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_any_depth_and_order_of_channels(estimate, stage):
    expected = stage.composite(HAND, estimate)
    assert (expected != HAND).any(axis=2).mean() > 0.01
    np.testing.assert_array_equal(expected[:100], HAND[:100])
    for frame in (HAND / 255, HAND * np.uint16(257), arcolor.Input(HAND[::-1, :, ::-1], bgr=True, flipped=True)):
        assert levels_apart(stage.composite(frame, estimate), expected) <= 1
    deep = HAND * np.uint16(250)
    np.testing.assert_array_equal(stage.composite(deep, estimate, dtype=np.uint16)[:100], deep[:100])


def test_a_lost_or_faded_object_leaves_the_frame_alone(estimate, stage):
    for gone in (replace(estimate, spot=None), replace(estimate, spot=estimate.spot._replace(opacity=0))):
        np.testing.assert_array_equal(stage.composite(HAND, gone), HAND)


def test_the_layer_over_the_frame_is_the_composite(estimate, stage):
    layer = stage.layer(HAND, estimate).astype(float)
    over = layer[..., :3] * layer[..., 3:] / 255 + HAND * (1 - layer[..., 3:] / 255)
    assert np.count_nonzero((layer[..., 3] > 10) & (layer[..., 3] < 128)) > 0  # The shadow.
    assert np.quantile(np.abs(over - stage.composite(HAND, estimate)), 0.999) < 6


def test_motion_and_softness_spread_the_object_as_far_as_they_should(estimate, stage):
    def spread(**changes):
        stage.composite(DESK, replace(estimate, matte=None, **changes))
        with stage._context.entered():
            moments = cv2.moments(np.frombuffer(stage.layers.mask.read(), np.uint8).reshape(SIZE[::-1]))
        return np.array([moments["mu20"], moments["mu02"]]) / moments["m00"]

    pose, sharp = estimate.spot.pose, spread(softness=0)
    earlier = pose._replace(position=pose.position + np.array([24 * pose.position[2] / estimate.lens.focal, 0, 0]))
    assert spread(softness=2) - sharp == pytest.approx((4, 4), abs=1.2)
    # Half of a step of 24 pixels, as a box.
    assert spread(softness=0, spot=estimate.spot._replace(earlier=earlier)) - sharp == pytest.approx((12, 0), abs=2)


@pytest.mark.parametrize("deviation", [0, 1, 2])
def test_the_footages_softness_is_measured(deviation):
    large = np.full((4 * SIZE[1], 4 * SIZE[0], 3), 190, np.uint8)
    for x, y in np.random.default_rng(0).integers(300, 1400, (12, 2)).tolist():
        cv2.circle(large, (x, y), 110, (60, 50, 40), -1)
    frame = cv2.resize(cv2.GaussianBlur(large, (0, 0), 4 * deviation + 0.01), SIZE, interpolation=cv2.INTER_AREA)
    assert ar.Tracker((240, 200)).update(filmed(frame)).softness == pytest.approx(np.hypot(deviation, 0.6), abs=0.3)


def test_a_hosts_state_neither_changes_nor_matters_and_nothing_leaks(ctx, estimate, stage):
    expected, target = stage.composite(HAND, estimate), ctx.simple_framebuffer(SIZE)
    host_state.make_hostile(ctx)
    host_state.live_objects()
    state, objects = host_state.snapshot(), host_state.live_objects()
    with ar.Stage(None, ctx) as hosted:
        hosted.compositor.artefacts = None
        hosted.draw(HAND, estimate, target)
        assert host_state.snapshot() == state
    assert host_state.snapshot() == state
    assert (np.subtract(host_state.live_objects(), objects) <= 1).all()  # The probe makes one of some kinds.
    host_state.allow_reading()
    assert levels_apart(np.frombuffer(target.read(), np.uint8).reshape(expected.shape), expected) <= 1


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda *_: ar.Tracker().update(DESK[..., 0]), "must be RGB or RGBA"),
        (lambda *_: ar.Tracker().update(DESK * 1.0), "seems to be in 0..255"),
        (lambda *_: ar.Tracker((900, 5)).update(DESK), "outside the 480x360 frame"),
        (lambda *_: ar.Tracker(ruler=(1, 2, 1, 2, 0.3)), "two different ends"),
        (lambda *_: ar.Tracker(fov=60, calibration="lens.yml"), "Give one"),
        (lambda *_: ar.Stage("missing.glb"), "missing.glb"),
        (lambda *_: ar.solve([]), "empty"),
        (lambda *_: ar.solve([DESK, DESK[:99]]), "Frame 1 is 480x99"),
        (lambda stage, estimate: stage.composite(DESK[:99], estimate), "480x99"),
        (lambda stage, _: stage.composite(DESK, None), "must be an Estimate"),
        (lambda stage, estimate: stage.draw(DESK, estimate), "needs your context"),
        (lambda _, estimate: estimate.projection(2, 1), "below far"),
    ],
)
def test_mistakes(stage, estimate, mistake, message):
    with pytest.raises(arcolor.ArcolorError, match=message):
        mistake(stage, estimate)


@pytest.mark.parametrize("size", [(1, 1), (3, 200), (17, 9)])
def test_a_tiny_frame_is_no_error(stage, size):
    frames = np.random.default_rng(0).integers(0, 256, (3, *size[::-1], 3), np.uint8)
    with ar.Tracker() as tracker:
        assert {stage.composite(frame, tracker.update(frame)).shape for frame in frames} == {frames[0].shape}


@pytest.mark.parametrize("tap", [lambda each: each.place((9000, 5)), lambda each: each.refer_to(white=(9000, 5))])
def test_a_tap_outside_the_frame_is_refused_once_and_changes_nothing(tap):
    with ar.Tracker((240, 280)) as tracker:
        before = tracker.update(DESK)
        tap(tracker)
        with pytest.raises(arcolor.ArcolorError, match="9000,5 is outside"):
            tracker.update(DESK)
        after = tracker.update(DESK)
    np.testing.assert_allclose(after.pose, before.pose, atol=1e-6)
    assert after.match.exposure == pytest.approx(before.match.exposure, abs=0.02)


def test_each_argument_of_a_stage_can_be_set_later(estimate, tmp_path):
    changes = {"method": "none", "scale": 2, "height": 0.05, "turn": 90, "light": ar.Light(40, 30), "up": "z"}
    trimesh.creation.box((1, 2, 3)).export(file := tmp_path / "box.obj")
    changes["surroundings"] = ar.Surroundings(windows=[(0, 30, 40, 40)])
    with ar.Stage(file) as stage:
        stage.compositor.artefacts = None
        for name, value in changes.items():
            before = stage.composite(DESK, estimate)
            setattr(stage, name, value)
            assert getattr(stage, name) == value
            assert (stage.composite(DESK, estimate) != before).any(), name


@pytest.mark.parametrize(
    ("name", "value", "word"),
    [
        ("placement", ar.Placement(height=0), "height"),
        ("placement", ar.Placement(turn=np.nan), "turn"),
        ("placement", ar.Placement(offset=(1, 2, 3)), "offset"),
        ("placement", (0, 1), "Placement"),
        ("light", ar.Light(elevation="high"), "elevation"),
        ("light", ar.Light(glass="smoked"), "glass"),
        ("finish", ar.Finish(drawings=0), "drawings"),
        ("finish", ar.Finish(colours="sRGB"), "colours"),
        ("up", "w", "up"),
    ],
)
def test_a_wrong_setting_is_named_as_it_is_set(stage, name, value, word):
    with pytest.raises(arcolor.ArcolorError, match=word):
        setattr(stage, name, value)


def test_a_model_is_read_again_once_its_file_has_changed_and_few_are_kept(tmp_path):
    models, files = RecentModels(), [tmp_path / f"{each}.stl" for each in range(9)]
    for file in files:
        trimesh.creation.box().export(file)
    assert (first := models.get(files[0], None)) is models.get(str(files[0]), None)
    trimesh.creation.icosahedron().export(files[0])
    assert len((second := models.get(files[0], None)).triangles()) == 20 != len(first.triangles())
    for file in files[1:]:
        models.get(file, None)
    assert models.get(files[0], None) is not second


@pytest.mark.parametrize("side", [30, 1e-5])
def test_a_model_in_another_unit_gets_a_line_with_its_size_and_the_usual_one(estimate, tmp_path, side):
    trimesh.creation.box([side] * 3).export(tmp_path / "cube.glb")
    measured = replace(estimate, spot=estimate.spot._replace(measured_by="ruler"))
    with ar.Stage(tmp_path / "cube.glb") as stage:
        stage.compositor.artefacts = None
        usual = stage.composite(DESK, estimate)
        with pytest.warns(UserWarning, match=f"{side * 3**0.5:.3g} m across") as caught:
            pictures = [stage.composite(DESK, measured) for _ in range(2)]
    assert len(caught) == 1
    np.testing.assert_array_equal(pictures[1], usual)


def test_a_still_object_is_drawn_once_although_each_estimate_is_a_copy(estimate, stage, monkeypatch):
    stage.composite(HAND, estimate)
    monkeypatch.setattr(ObjectPass, "draw", lambda *_: pytest.fail("it was drawn again"))
    stage.composite(HAND, pickle.loads(pickle.dumps(estimate)))
