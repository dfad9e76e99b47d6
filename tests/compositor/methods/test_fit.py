"""`fit` and `auto`, on simulated cameras whose right answer is known."""

import subprocess
import sys

import cv2
import numpy as np
import pytest
from cases import SIZE, half_and_half, make_case
from oracle import delta_e
from scenes import differential, disc, levels_apart, noise, overlay, photo, tinted, with_alpha

import arcolor
from arcolor.demo.simulation import CameraSettings


def error(compositor, case):
    return delta_e(compositor.composite(**case.inputs)[case.inside][::7], case.truth[case.inside][::7])


def chart():
    """Soft patches of many ordinary colours."""
    return cv2.resize(noise((18, 12), 3) // 4 * 3 + 25, SIZE, interpolation=cv2.INTER_LINEAR)


SETTINGS = [
    CameraSettings(warmth=0.4),
    CameraSettings(warmth=-0.4, exposure=-0.5),
    CameraSettings(exposure=-2),
    CameraSettings(exposure=1.5),
    CameraSettings(saturation=0),
    CameraSettings(saturation=1.6),
    CameraSettings(contrast=0.6),
    CameraSettings(contrast=1.5),
]


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@pytest.mark.parametrize("model", ["exact", "rough", "hand"])
def test_it_learns_the_camera(make, settings, model):
    case = make_case(chart(), settings(chart()), model)
    assert error(make("none"), case) > 5
    assert error(make("fit"), case) < 2


@pytest.mark.parametrize("name", ["coffee", "rocket", "markers", "board"])
def test_a_neutral_camera_changes_nothing(make, name):
    scene = photo(name, SIZE)
    assert error(make("auto"), make_case(scene, scene, "rough")) < 1


@pytest.mark.parametrize("stops", [-1.5, 1.0])
def test_it_extrapolates_from_a_dark_dull_model(make, stops):
    scene = chart()
    scene[240:] = tinted(photo("board", SIZE)[240:], 0.35)
    case = make_case(scene, CameraSettings(warmth=0.2, exposure=stops)(scene), "exact", centre=(400, 110))
    assert error(make("fit"), case) < 0.3 * error(make("none"), case)


@pytest.mark.parametrize("settings", SETTINGS[:3], ids=str)
def test_a_black_and_white_sheet_is_model_enough(make, settings):
    scene, sheet = chart(), np.s_[320:460, 30:230]
    scene[sheet] = np.kron(noise((10, 7), 1) > 110, np.ones((20, 20, 3), np.uint8)) * 185 + 35
    case = make_case(scene, settings(scene), "exact")
    elsewhere = np.ones(scene.shape[:2], bool)
    elsewhere[sheet] = False
    case.inputs["real"][elsewhere] = case.inputs["rendered"][elsewhere & ~case.inside] = 0
    assert error(make("auto"), case) < 0.3 * error(make("none"), case)


@pytest.mark.parametrize("centre", [(130, 150), (590, 330)])
def test_local_beats_global_under_two_lights(make, centre):
    scene = photo("board", SIZE)
    case = make_case(scene, half_and_half(scene), "rough", centre)
    assert error(make(arcolor.Fit(local=True)), case) < 0.4 * error(make("fit"), case)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_local_has_no_seams(make, dtype):
    scene = photo("board", SIZE)
    inputs = half_and_half(scene), np.full((480, 720, 4), (150, 150, 150, 255), np.uint8), with_alpha(scene, 255)
    inputs = (image.astype(dtype) * (np.iinfo(dtype).max // 255) for image in inputs)
    result = make(arcolor.Auto(local=True)).composite(*inputs, mask=np.full((480, 720), 255, np.uint8)).astype(int)
    assert np.ptp(result[..., 2]) > 40
    assert max(np.abs(np.diff(result, axis=axis)).max() for axis in (0, 1)) <= 1


def test_the_shader_and_the_regression_evaluate_one_response(make):
    """If they did not, the model, mapped by the shader, would not come out as the camera shows it."""
    scene = cv2.resize(noise((90, 60), 3) // 2 + 60, SIZE, interpolation=cv2.INTER_NEAREST)
    camera, real = CameraSettings(0.3, -0.4, 0.7, 1.2)(scene), with_alpha(scene, 255)
    result = make("fit").composite(camera, real, real, np.full((480, 720), 255, np.uint8))
    assert np.abs(result.astype(int) - camera).mean() < 0.6


@pytest.mark.parametrize("stride", [1, 3])
def test_a_stride_applies_to_the_blocks(make, stride):
    inputs = differential(SIZE)
    expected = make("fit", stride=stride).composite(**inputs)
    inputs["camera"][1::3, 2::3] //= 3
    inside = inputs["mask"] == 255
    assert (levels_apart(make("fit", stride=stride).composite(**inputs)[inside], expected[inside]) == 0) == (
        stride == 3
    )


@pytest.mark.parametrize(
    ("camera", "real"), [(0, 0), (0, 128), (0, 255), (128, 128), (128, 255), (255, 128), (255, 255)]
)
@pytest.mark.parametrize("local", [False, True])
def test_flat_frames_are_fitted_sensibly(make, camera, real, local):
    model = with_alpha(np.full((130, 200, 3), real, np.uint8), 255)
    result = make(arcolor.Fit(local)).composite(np.full((130, 200, 3), camera, np.uint8), model, model, disc())
    assert levels_apart(result[65, 100], camera) < 12


def test_fit_without_real_warns_and_leaves_the_render(make):
    with pytest.warns(UserWarning, match="nothing to fit without real") as caught:
        result = make("fit").composite(**overlay())
    assert caught[0].filename == __file__
    assert levels_apart(result, make("none").composite(**overlay())) <= 1


@pytest.mark.parametrize("warmth", [-0.5, 0.5])
def test_with_no_model_auto_follows_the_light(make, warmth):
    scene = photo("markers", SIZE)
    case = make_case(scene, CameraSettings(warmth)(scene), "none")
    assert error(make("auto"), case) < 0.5 * error(make("none"), case)


@pytest.mark.parametrize("wall", [(150, 60, 45), (40, 120, 50), (30, 60, 170), (0, 0, 0)])
def test_with_no_model_colours_stay_recognisable(make, wall):
    primaries = np.uint8([[[200, 40, 40], [40, 200, 40], [40, 40, 200]]])
    result = make("auto").composite(np.full((1, 3, 3), wall, np.uint8), primaries)
    assert result[0].argmax(axis=1).tolist() == [0, 1, 2]
    assert result[0].max(axis=1).min() > 60


def test_auto_crosses_over_as_the_model_grows(make):
    case = make_case(chart(), CameraSettings(0.4, -0.7, 0.8)(chart()), "exact")
    compositor, colours = make("auto", smoothing=0), []
    for side in range(0, 200, 4):
        real = case.inputs["real"].copy()
        real[:, side:] = real[: 480 - side] = 0
        rendered = np.where(case.inside[..., None], case.inputs["rendered"], real)
        colours.append(compositor.composite(case.inputs["camera"], rendered, real)[case.inside][::50])
    whole_way = delta_e(colours[0], colours[-1])
    assert whole_way > 4
    assert max(map(delta_e, colours, colours[1:])) < 0.15 * whole_way


@pytest.mark.slow
def test_the_reference_scores(shared):
    run = subprocess.run(
        [sys.executable, "-B", shared / "quality" / "score.py", "auto"], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_inverse_of_a_local_match_undoes_its_field(make):
    model = np.uint8(photo("coffee", (320, 240)) * 0.6 + 40)
    camera, real = np.uint8(model * np.linspace((1.15, 1, 0.8), (0.8, 0.9, 1.1), 320)), with_alpha(model, 255)
    match = make(arcolor.Fit(local=True), smoothing=0).measure(camera, real)
    assert np.abs(make().composite(camera, camera, match=match.inverse()).astype(int) - model).mean() < 1.5


def test_measuring_gives_the_match_that_compositing_would(make):
    inputs = differential()
    (compositor := make()).composite(**inputs | {"rendered": inputs["real"], "mask": None})
    wanted = compositor.match.gains
    assert make().measure(inputs["camera"], inputs["real"]).gains == pytest.approx(wanted, abs=1e-4)
    assert wanted[0] > 1.2 * wanted[2]


def test_a_render_that_lacks_the_model_takes_no_real_thing_away(make):
    inputs = differential()
    alone = with_alpha(photo("coffee"), inputs["mask"])
    made = make().composite(inputs["camera"], alone, inputs["real"])
    np.testing.assert_array_equal(made[inputs["mask"] == 0], inputs["camera"][inputs["mask"] == 0])
