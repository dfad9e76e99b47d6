"""The picture that comes out, against the float64 oracle and the promises of differential rendering."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import METHODS, SIZE, differential, disc, levels_apart, noise, overlay, photo, with_alpha

import arcolor

ROUNDING = 0.55  # Of a level: the output's own rounding, and a little float32.


@pytest.mark.parametrize("scene", [overlay, differential])
@pytest.mark.parametrize("space", oracle.SPACES)
@pytest.mark.parametrize(("s", "d"), [(1.0, 1.0), (0.4, 0.7)])
def test_against_the_oracle(make, scene, space, s, d):
    inputs = scene((201, 131))
    method = arcolor.Transfer(space) if s == 1 else arcolor.Blend(s, d, space)
    colour_map = oracle.moment_map(inputs["camera"], inputs.get("real", inputs["rendered"]), space, s, d)
    assert levels_apart(make(method, stride=1).composite(**inputs), oracle.composite(colour_map, **inputs)) < ROUNDING


def test_the_names_mean_the_papers_defaults(make):
    inputs = overlay()
    for name, parameters in (("blend", ("opponent", 0.4, 1.0)), ("transfer", ("lab-e", 1.0, 1.0))):
        expected = oracle.composite(oracle.moment_map(*inputs.values(), *parameters), **inputs)
        assert levels_apart(make(name, stride=1).composite(**inputs), expected) < ROUNDING


@pytest.mark.parametrize("strength", [0.0, 0.3])
def test_strength(make, strength):
    inputs = overlay()
    expected = oracle.composite(oracle.moment_map(*inputs.values(), "lab-e"), **inputs, strength=strength)
    assert levels_apart(make("transfer", strength, stride=1).composite(**inputs), expected) < ROUNDING


@given(st.integers(1, 99), st.integers(1, 70), st.booleans(), st.booleans())
def test_the_differential_formula_on_random_buffers(make, width, height, with_mask, wide):
    size = width, height
    inputs = {"camera": noise(size, 3), "rendered": noise(size, 4, 1), "real": noise(size, 4, 2)}
    if with_mask:
        inputs["mask"] = noise(size, 1, 3)[..., 0]
    expected = oracle.composite(lambda rgb: rgb, **inputs)
    if wide:
        inputs = {role: image.astype(np.uint16) * 257 for role, image in inputs.items()}
    assert levels_apart(make("none").composite(**inputs), expected) < ROUNDING


@pytest.mark.parametrize("method", [*METHODS, arcolor.Fit(local=True)])
@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_unaffected_pixels_are_the_cameras_and_shadows_darken(make, method, dtype):
    inputs = differential()
    same = (inputs["rendered"] == inputs["real"]).all(axis=2) & (inputs["mask"] == 0)
    shadow = (inputs["rendered"][..., 1] < inputs["real"][..., 1] * 0.6) & (inputs["mask"] == 0)
    given_ = inputs if dtype is np.uint8 else {role: dtype(image / 255) for role, image in inputs.items()}
    result = make(method).composite(**given_)
    np.testing.assert_array_equal(result[same], inputs["camera"][same])
    assert shadow.sum() > 500
    assert result[shadow].mean() < 0.7 * inputs["camera"][shadow].mean()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("premultiplied", [False, True])
def test_a_soft_edge_lies_between_the_object_and_the_camera(make, method, premultiplied):
    camera, alpha = np.full((130, 200, 3), (170, 150, 120), np.uint8), disc(soft=15)
    real = with_alpha(np.full_like(camera, 150), 255)
    real[:100] = 0
    alpha[100:] = 0
    colour = np.float32([0.8, 0.5, 0.6]) * (
        alpha[..., None] / np.float32(255) if premultiplied else alpha[..., None] > 0
    )
    rendered = np.where(real[..., 3:] > 0, real / np.float32(255), with_alpha(colour, alpha / np.float32(255)))
    result = make(method).composite(camera, arcolor.Input(rendered, premultiplied=premultiplied), real)
    expected = camera + (result[65, 100] - camera.astype(float)) * (alpha[..., None] / 255)
    assert levels_apart(result, expected) <= 1


@pytest.mark.parametrize("method", ["none", "blend", "transfer", "auto"])
def test_an_empty_render_gives_the_camera(make, method):
    camera = photo("rocket")
    for empty in (with_alpha(photo("coffee"), 0), np.zeros((130, 200, 4), np.float32)):
        result = make(method).composite(camera, empty)
        np.testing.assert_array_equal(result, camera)
        assert not np.shares_memory(result, camera)


@pytest.mark.parametrize("space", oracle.SPACES)
def test_a_flat_render_takes_the_cameras_mean(make, space):
    camera = photo("coffee")
    result = make(arcolor.Transfer(space), stride=1).composite(camera, np.full((130, 200, 4), 255, np.uint8))
    assert levels_apart(result, 255 * oracle.from_space(oracle.moments(camera, space)[0], space)) < ROUNDING


@pytest.mark.parametrize("space", oracle.SPACES)
def test_a_black_frame_makes_the_render_black(make, space):
    assert make(arcolor.Transfer(space)).composite(np.zeros((130, 200, 3), np.uint8), overlay()["rendered"]).max() <= 1


@pytest.mark.parametrize("space", ["lab-e", "lab", "opponent"])
def test_a_grey_render_does_not_have_its_rounding_blown_up_into_colour(make, space):
    camera, grey = photo("coffee"), np.repeat(photo("board")[..., 1:2], 3, axis=2)
    compositor = make(arcolor.Transfer(space), stride=1)
    compositor.composite(camera, grey)
    source, target = vars(compositor.statistics()).values()
    scale = np.array([target.std[0] / source.std[0], 1, 1])
    expected = oracle.from_space((oracle.to_space(grey / 255, space) - source.mean) * scale + target.mean, space)
    assert levels_apart(compositor.composite(camera, grey), 255 * expected.clip(0, 1)) < ROUNDING


@pytest.mark.parametrize("method", METHODS)
def test_a_colour_under_no_alpha_changes_nothing(make, method):
    inputs = differential()
    expected = make(method).composite(**inputs)
    for role, colour in (("rendered", (255, 0, 255)), ("real", (0, 255, 0))):
        inputs[role][inputs[role][..., 3] == 0, :3] = colour
    np.testing.assert_array_equal(make(method).composite(**inputs), expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("role", ["camera", "rendered", "real", "mask"])
def test_nan_and_infinity_stay_in_their_pixels(make, method, role):
    inputs = {name: np.float32(image / 255) for name, image in differential().items()}
    expected = make(method).composite(**inputs)
    inputs[role][80, 100:103].T[...] = np.nan, np.inf, -np.inf
    result = make(method).composite(**inputs)
    result[80, 100:103] = expected[80, 100:103]
    assert levels_apart(result, expected) <= 1


def test_a_mask_gives_coverage_to_an_overlay(make):
    inputs = overlay()
    expected = make("transfer").composite(**inputs)
    alpha = inputs["rendered"][..., 3]
    for rendered in (inputs["rendered"][..., :3], with_alpha(inputs["rendered"][..., :3], 255), inputs["rendered"]):
        assert levels_apart(make("transfer").composite(inputs["camera"], rendered, mask=alpha), expected) <= 1


def test_the_default_mask_is_the_hole_in_the_model(make):
    inputs = differential()
    hole = disc(radius=0.2) > 0
    real = np.where(hole[..., None], 0, inputs["real"])
    rendered = np.where(hole[..., None], with_alpha(photo("coffee") | 1, 255), real)
    expected = make("transfer").composite(inputs["camera"], rendered, real, hole)
    for channels in ((4, 4), (3, 3), (3, 4), (4, 3)):
        result = make("transfer").composite(inputs["camera"], rendered[..., : channels[0]], real[..., : channels[1]])
        assert levels_apart(result, expected) <= 1


@pytest.mark.parametrize("method", METHODS)
def test_the_size_may_change_between_frames(make, method):
    sizes = [SIZE, (33, 7), (1, 1), (640, 360), SIZE]
    expected = [make(method).composite(**differential(size)) for size in sizes]
    compositor = make(method, smoothing=0)
    for size, wanted in zip(sizes, expected, strict=True):
        np.testing.assert_array_equal(compositor.composite(**differential(size)), wanted)


def test_no_pixel_of_an_earlier_frame_shows(make):
    compositor = make("none")
    for step, centre in enumerate([(0.2, 0.3), (0.8, 0.7), (0.5, 0.5), (1.0, 1.0)]):
        inputs = {"camera": noise(SIZE, 3, step), "rendered": with_alpha(noise(SIZE, 3, 9), disc(SIZE, centre, soft=5))}
        assert levels_apart(compositor.composite(**inputs), oracle.composite(lambda rgb: rgb, **inputs)) < ROUNDING
