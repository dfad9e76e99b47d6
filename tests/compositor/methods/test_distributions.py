"""`cdf` and `mkl`."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import SIZE, differential, disc, levels_apart, noise, overlay, photo, with_alpha
from skimage import color, exposure

import arcolor
from arcolor import Cdf

BIG = 720, 480


@pytest.mark.parametrize(
    ("bins", "space"), [(5, "lab-e"), (64, "lab"), (65, "opponent"), (50, "lalphabeta"), (1024, "lab-e")]
)
def test_cdf_against_the_oracle(make, bins, space):
    inputs = overlay()
    inputs["rendered"][..., 3] = disc(soft=35)  # So that the weights matter.
    wanted = oracle.composite(oracle.histogram_map(inputs["camera"], inputs["rendered"], space, bins), **inputs)
    error = np.abs(make(Cdf(bins, space), stride=1).composite(**inputs) - wanted)[disc() > 0]
    assert error.mean() < 0.4
    assert np.percentile(error, 99) < 2


def test_cdf_in_differential_mode_against_the_oracle(make):
    inputs = differential(gains=(0.8, 0.7, 0.6))
    wanted = oracle.composite(oracle.histogram_map(inputs["camera"], inputs["real"], "lab-e", 50), **inputs)
    error = np.abs(make("cdf", stride=1).composite(**inputs) - wanted)[disc() > 0]
    assert error.mean() < 0.6


@pytest.mark.parametrize(("seen", "thing"), [("markers", "coffee"), ("coffee", "rocket"), ("rocket", "board")])
def test_cdf_is_close_to_scikit_image(make, seen, thing):
    camera, inside = photo(seen, BIG), disc(BIG) > 0
    source = color.rgb2lab(photo(thing, BIG)[inside][None])
    wanted = oracle.from_space(exposure.match_histograms(source, color.rgb2lab(camera), channel_axis=-1), "lab")[0]
    picture = make(Cdf(500, "lab")).composite(camera, with_alpha(photo(thing, BIG), disc(BIG)))
    assert oracle.delta_e(picture[inside], wanted) < 1


@pytest.mark.parametrize("stride", [None, 3])
def test_cdf_takes_the_same_samples_from_arrays_and_textures(ctx, upload, stride):
    inputs = overlay((701, 403))
    inputs["rendered"][..., 3] = disc((701, 403), (0.9, 0.8), 0.4)
    with arcolor.Compositor(ctx, method="cdf", stride=stride, smoothing=0) as compositor:
        assert levels_apart(compositor.composite(**inputs), compositor.composite(**upload(inputs))) <= 1


def test_cdf_finds_two_small_objects_far_apart_in_a_texture(ctx, upload):
    inputs = overlay(BIG)
    inputs["rendered"][..., 3] = disc(BIG, (0.05, 0.1), 0.08) | disc(BIG, (0.95, 0.9), 0.08)
    inside = inputs["rendered"][..., 3] > 0
    with arcolor.Compositor(ctx, method="cdf", smoothing=0) as compositor:
        pair = compositor.composite(**inputs), compositor.composite(**upload(inputs))
    assert oracle.delta_e(pair[0][inside], pair[1][inside]) < 1


@pytest.mark.parametrize("space", oracle.SPACES)
def test_cdf_keeps_colours_beyond_the_sources_range_apart(make, space):
    """Even though the camera's own range leaves no room for them."""
    real = with_alpha(noise(SIZE, 3) // 8 + 112, 255)
    rendered, mask = real.copy(), np.zeros(SIZE[::-1], np.uint8)
    rendered[0, :16, :3], mask[0, :16] = np.r_[0:80:10, 180:256:10][:, None], 255
    camera = np.repeat(noise(SIZE, 1), 3, axis=2)
    ramp = make(Cdf(space=space)).composite(camera, rendered, real, mask)[0, :16].mean(axis=1)
    assert (np.diff(ramp) > 0).all()


def test_cdf_takes_as_many_passes_for_any_number_of_bins(make, passes):
    make(Cdf(5)).composite(**overlay())
    few, passes[:] = passes[:], []
    make(Cdf(1024)).composite(**overlay())
    assert passes == few != []


@pytest.mark.parametrize("bins", [4, 1025, 50.0, True])
def test_bad_bins(bins):
    with pytest.raises(ValueError, match="from 5 to 1024"):
        Cdf(bins)


@pytest.mark.parametrize("scene", [overlay, differential])
def test_mkl_against_the_oracle(make, scene):
    inputs = scene()
    colour_map = oracle.covariance_map(inputs["camera"], inputs.get("real", inputs["rendered"]))
    assert levels_apart(make("mkl", stride=1).composite(**inputs), oracle.composite(colour_map, **inputs)) < 0.6


@given(seed=st.integers(0, 2**32))
def test_mkl_gives_any_source_the_cameras_covariance(make, seed):
    rng = np.random.default_rng(seed)

    def cloud():
        axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        return 0.5 + rng.uniform(-1, 1, (40, 40, 3)) * rng.uniform(0.01, 0.2, 3) @ axes

    camera = cloud()
    picture = make("mkl", stride=1).composite(camera, cloud()) / 255
    np.testing.assert_allclose(*(np.cov(each.reshape(-1, 3).T) for each in (picture, camera)), atol=5e-5)


@pytest.mark.parametrize("method", ["cdf", "mkl"])
def test_a_grey_frame_makes_the_object_grey(make, method):
    inputs = overlay()
    inputs["camera"] = inputs["camera"][..., [1, 1, 1]] // 2 + 30
    shown = make(method).composite(**inputs)[inputs["rendered"][..., 3] == 255].astype(int)
    assert np.ptp(shown, axis=1).max() <= 2
    assert abs(shown.std() - inputs["camera"].std()) < 2


@pytest.mark.parametrize("method", ["mkl", Cdf(space="rgb")], ids=str)
def test_a_flat_source_is_only_shifted(make, method):
    camera, real = photo("coffee"), np.full((*SIZE[::-1], 4), (100, 120, 90, 255), np.uint8)
    rendered = real.copy()
    rendered[0, 0, :3] = 120, 110, 95
    shown = make(method, stride=1).composite(camera, rendered, real, (rendered != real).any(axis=2))[0, 0]
    assert levels_apart(shown, camera.mean(axis=(0, 1)) + np.array([20, -10, 5])) < 0.6


def test_mkl_scales_a_grey_source_along_grey_alone(make):
    camera, grey = photo("coffee"), photo("board")[..., [1, 1, 1]] // 2 + 60
    shown = make("mkl", stride=1).composite(camera // 2 + 60, grey).astype(float)
    assert abs(shown.mean(axis=2).std() - (camera // 2).mean(axis=2).std()) < 0.3
    assert np.ptp(shown[..., 0] - shown[..., 2]) <= 1
