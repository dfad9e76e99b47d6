import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.kernels.alignment import align_finely, align_roughly
from arcolor.kernels.patches import average_quarters, cut_patches, patch_centres, warp

pytestmark = needs_compiled
sides = st.integers(16, 70)


def waves(rng, height, width, shift=(0, 0)):
    y, x = np.indices((height, width))
    phases = [a * (x + shift[0]) + b * (y + shift[1]) + 9 * c for a, b, c in rng.normal(0, 0.5, (12, 3))]
    return (0.5 + 0.04 * np.sin(phases).sum(axis=0)).astype(np.float32)


def homography_near(rng, reach):
    return np.eye(3) + rng.normal(0, reach, (3, 3))


@given(generators, st.integers(8, 70), st.integers(8, 70))
def test_cut_patches(rng, height, width):
    assert_forms_agree(cut_patches, with_nan(rng, waves(rng, height, width), 0.002))


@given(generators, sides, sides, st.sampled_from([0, 0.1, np.nan]))
def test_warp(rng, height, width, reach):
    homographies = np.eye(3) + reach * rng.normal(size=(3, 3, 3))
    assert_forms_agree(warp, with_nan(rng, waves(rng, height, width), 0.01 * (reach > 0)), width / 2, homographies)


@given(generators, sides, sides)
def test_average_quarters(rng, height, width):
    thumbnail = with_nan(rng, np.dstack([2 * waves(rng, height, width) for _ in range(4)]), 0.001)
    centres = patch_centres(height, width, width / 2)
    offsets = rng.normal(size=centres.shape)
    assert_forms_agree(average_quarters, thumbnail, width / 2, centres, homography_near(rng, 0.03), offsets)


@given(generators, sides, sides, st.sampled_from([0, 0.002]))
def test_alignments(rng, height, width, hidden):
    seed, scale = rng.integers(99999), max(height, width) / 2
    first, second = (waves(np.random.default_rng(seed), height, width, shift) for shift in rng.normal(0, 0.5, (2, 2)))
    textures, gradients, _, is_visible = cut_patches(with_nan(rng, first, hidden))
    centres = patch_centres(height, width, scale)
    given = with_nan(rng, 0.7 * second, hidden), scale, centres, textures, gradients, is_visible
    assert_forms_agree(align_roughly, *given, homography_near(rng, 0.005), tolerance=1e-3)
    offsets = rng.normal(0, 0.1, centres.shape)
    assert_forms_agree(align_finely, *given, homography_near(rng, 0.005), offsets, tolerance=1e-3)


def test_a_known_shift_is_found():
    first, second = (waves(np.random.default_rng(1), 60, 90, shift) for shift in ((0, 0), (-0.8, 0.4)))
    textures, gradients, _, is_visible = cut_patches(first)
    centres = patch_centres(60, 90, 45)
    found = align_finely(0.6 * second + 0.1, 45, centres, textures, gradients, is_visible, np.eye(3), 0 * centres)[0]
    np.testing.assert_allclose(45 * found[:2, 2] / found[2, 2], (0.8, -0.4), atol=0.05)
