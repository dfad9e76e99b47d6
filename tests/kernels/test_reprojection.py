import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.kernels.bundle import eliminate_depths, reprojection_jacobian, reprojection_residuals
from arcolor.kernels.projection import rotations_by
from arcolor.kernels.resection import refine_pose

counts, missing = st.integers(1, 60), st.sampled_from([0, 0, 0.02])


def some_bundle(rng, keyframes, points, count):
    cameras = (
        rng.normal(0, 0.1, 2),
        rotations_by(rng.normal(0, 0.1, (keyframes, 3))),
        rng.normal(0, 0.1, (keyframes, 3)),
    )
    structure = rng.uniform((-0.5, -0.5, 0.5), (0.5, 0.5, 2), (points, 3)), rng.integers(keyframes, size=points)
    seen = rng.integers(points, size=count), rng.integers(keyframes, size=count), rng.normal(0, 0.3, (count, 2))
    return [*cameras, *structure, *seen, 500.0]


@given(generators)
def test_rotations_are_opencvs(rng):
    vector = rng.normal(size=3)
    np.testing.assert_allclose(rotations_by(vector), cv2.Rodrigues(vector)[0], atol=1e-12)


@needs_compiled
@given(generators, counts, missing)
def test_refine_pose(rng, count, share):
    points = rng.uniform((-0.5, -0.5, -0.1, 0.5), (0.5, 0.5, 2, 2), (count, 4))
    seen = with_nan(rng, points[:, :2] / points[:, 2:3] + rng.normal(0, 0.002, (count, 2)), share)
    pose, spreads = (rotations_by(rng.normal(0, 0.01, 3)), rng.normal(0, 0.01, 3)), rng.normal(0, 0.02, (count, 4))
    assert_forms_agree(refine_pose, *pose, points, spreads, seen, rng.random(count), 500.0)


@needs_compiled
@pytest.mark.parametrize("kernel", [reprojection_residuals, reprojection_jacobian])
@given(generators, st.integers(1, 5), counts, counts, missing)
def test_reprojection(kernel, rng, keyframes, points, count, share):
    bundle = some_bundle(rng, keyframes, points, count)
    bundle[7] = with_nan(rng, bundle[7], share)
    assert_forms_agree(kernel, *bundle, tolerance=1e-9)


def test_the_jacobian_is_the_derivative():
    optics, rotations, positions, points, _, _, _, nominal, _ = some_bundle(np.random.default_rng(0), 2, 1, 1)
    rest = np.array([1]), np.array([0]), np.array([0]), nominal

    def residuals(step):  # They are in pixels, so their precision grows with the zoom.
        turns, shifts = rotations_by(step[2:14].reshape(2, 6)[:, :3]), step[2:14].reshape(2, 6)[:, 3:]
        poses = turns @ rotations, np.einsum("kij,kj->ki", turns, positions) + shifts
        return reprojection_residuals(
            optics + step[:2], *poses, points + np.r_[0, 0, step[14]], *rest, np.exp(step[0])
        )[0]

    slopes = [(residuals(step) - residuals(-step)) / 2e-6 for step in 1e-6 * np.eye(15)]
    jacobian = reprojection_jacobian(optics, rotations, positions, points, *rest, 1.0)[0]
    np.testing.assert_allclose(jacobian.T, slopes, atol=1e-7)


@needs_compiled
@given(generators, st.integers(1, 40), counts, counts, st.sampled_from([0, 1]))
def test_eliminate_depths(rng, size, points, count, is_missing):
    depths = rng.random(points), rng.normal(size=points)
    linearised = rng.normal(size=(count, 2, 15)), with_nan(rng, rng.normal(size=(count, 2)), 0.02 * is_missing)
    indices = rng.integers(points, size=count), rng.integers(size + 1, size=(count, 14))
    assert_forms_agree(eliminate_depths, *depths, size, *linearised, *indices, tolerance=1e-9)
