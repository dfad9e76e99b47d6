"""The pyramid's means and deviations, and the choice of pixels that goes into them."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import METHODS, differential, disc, noise, overlay, photo, with_alpha

import arcolor

FRAME = 720, 480


def assert_moments(found, image, space, tolerance=0.02):
    mean, std, count = oracle.moments(image, space)
    np.testing.assert_allclose(found.mean, mean, atol=tolerance)
    np.testing.assert_allclose(found.std, std, atol=tolerance)
    assert found.count == pytest.approx(count, rel=1e-4)


@pytest.mark.parametrize("size", [(641, 479), (33, 7), (1920, 1080), (1, 1), (2100, 3)])
@pytest.mark.parametrize("covered", ["all", "soft", "25 pixels"])
def test_exact_at_any_size_and_coverage(make, size, covered):
    alpha = {"all": 255, "soft": noise(size, 1, 2)[..., 0] | 1, "25 pixels": 0}[covered]
    camera, rendered = photo("rocket", size), with_alpha(photo("coffee", size), alpha)
    rendered[-5:, -5:, 3] |= 255
    compositor = make("transfer", stride=1)
    compositor.composite(camera, rendered)
    assert_moments(compositor.statistics().source, rendered, "lab-e")
    assert_moments(compositor.statistics().target, camera, "lab-e")


@pytest.mark.parametrize(("space", "tolerance"), [("lab", 0.002), ("lalphabeta", 1e-4), ("opponent", 1e-5)])
def test_every_space(make, space, tolerance):
    inputs = overlay()
    compositor = make(arcolor.Transfer(space=space), stride=1)
    compositor.composite(**inputs)
    assert_moments(compositor.statistics().source, inputs["rendered"], space, tolerance)


def test_equals_the_thesis_zero_pixel_correction(make):
    rendered = with_alpha(photo("coffee"), disc(radius=0.1))
    compositor = make("transfer", stride=1)
    compositor.composite(photo("rocket"), rendered)
    source = compositor.statistics().source
    np.testing.assert_allclose([source.mean, source.std], oracle.zero_pixel_moments(rendered, "lab-e"), atol=0.002)


def test_a_flat_bright_render_has_no_deviation(make):
    compositor = make("transfer", stride=1)
    compositor.composite(
        photo("rocket", FRAME), with_alpha(np.full((480, 720, 3), (250, 240, 9), np.uint8), disc(FRAME))
    )
    assert max(compositor.statistics().source.std) < 1e-4


@pytest.mark.parametrize("method", METHODS)
def test_the_source_is_real_when_given(make, method):
    inputs = differential()
    compositor = make(method, stride=1)
    compositor.composite(**inputs)
    assert_moments(
        compositor.statistics().source, inputs["real"], {"blend": "opponent", "mkl": "rgb"}.get(method, "lab-e")
    )


def test_opaque_black_counts_but_black_without_alpha_does_not(make):
    camera, real = photo("rocket"), photo("markers") | 1
    real[:50] = 0
    compositor = make("transfer", stride=1)
    for model, rows in ((with_alpha(real, 255), 130), (real, 80)):
        compositor.composite(camera, model, model)
        assert compositor.statistics().source.count == rows * 200


@pytest.mark.parametrize("stride", [2, 7, 40])
def test_a_stride_takes_every_nth_pixel(make, stride):
    inputs = overlay()
    compositor = make("transfer", stride=stride)
    compositor.composite(**inputs)
    mean, _, count = oracle.moments(inputs["rendered"][::stride, ::stride], "lab-e")
    np.testing.assert_allclose(compositor.statistics().source.mean, mean, atol=0.002)
    assert compositor.statistics().source.count == pytest.approx(count * stride**2, rel=1e-4)


@given(st.integers(1, 150), st.integers(1, 90), st.sampled_from([np.uint8, np.uint16, np.float32]), st.floats(0, 1))
def test_random_frames(make, width, height, dtype, share):
    rng = np.random.default_rng([width, height])
    camera, rendered = rng.random((height, width, 3)), rng.random((height, width, 4))
    rendered[rng.random((height, width)) > share, 3] = 0
    rendered[0, 0, 3] = 1
    top = 1 if dtype is np.float32 else np.iinfo(dtype).max
    camera, rendered = (camera * top).astype(dtype), (rendered * top).astype(dtype)
    compositor = make("transfer")  # Frames this small are measured whole by default.
    compositor.composite(camera, rendered)
    assert_moments(compositor.statistics().source, rendered, "lab-e")
    assert_moments(compositor.statistics().target, camera, "lab-e")


def default_stride_error(make, camera, rendered):
    exact = make("transfer", stride=1).composite(camera, rendered)
    inside = rendered[..., 3] > 0
    return oracle.delta_e(make("transfer").composite(camera, rendered)[inside][::5], exact[inside][::5])


@pytest.mark.parametrize("radius", [0.006, 0.05, 0.25, 0.5])
@pytest.mark.parametrize("names", [("rocket", "coffee"), ("coffee", "rocket"), ("markers", "board")])
def test_the_default_stride_on_photographs(make, names, radius):
    rendered = with_alpha(photo(names[1], FRAME), disc(FRAME, radius=radius))
    assert default_stride_error(make, photo(names[0], FRAME), rendered) < 0.5


@pytest.mark.parametrize("cell", [1, 2, 3, 4, 5, 7, 8, 16, 23])
@pytest.mark.parametrize("kind", ["rows", "columns", "checks", "diagonals"])
def test_the_default_stride_on_patterns(make, kind, cell):
    y, x = np.mgrid[:480, :720]
    index = {"rows": y // cell, "columns": x // cell, "checks": x // cell + y // cell, "diagonals": (x + y) // cell}[
        kind
    ]
    pattern = np.uint8([[240, 220, 30], [20, 40, 160]])[index % 2]
    assert default_stride_error(make, pattern, with_alpha(photo("coffee", FRAME), disc(FRAME))) < 0.5
    assert default_stride_error(make, photo("coffee", FRAME), with_alpha(pattern, disc(FRAME, radius=0.33))) < 0.5


@pytest.mark.parametrize("size", [(721, 479), (1920, 1080)])
def test_the_cpu_and_the_gpu_pick_the_same_pixels(make, size):
    camera, rendered = noise(size, 3), with_alpha(noise(size, 3, 1), disc(size, (0.9, 0.4), 0.4))
    found = []
    for pixels in (camera, camera.astype(np.uint16) * 257):  # Only bytes are picked on the CPU.
        compositor = make("transfer")
        compositor.composite(arcolor.Input(pixels, flipped=True), arcolor.Input(rendered, flipped=True))
        found.append([(*each.mean, *each.std, each.count) for each in vars(compositor.statistics()).values()])
    np.testing.assert_allclose(*found, atol=0.002, rtol=1e-5)
