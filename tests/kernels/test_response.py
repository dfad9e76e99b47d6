import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, results_of_both, with_nan

from arcolor.camera.response import NEUTRAL, as_coefficients, as_parameters
from arcolor.kernels.response import SHAPE, apply_response, undo_response

pytestmark = needs_compiled


def some_response(rng):
    return as_coefficients(
        as_parameters(NEUTRAL)[:SHAPE] + rng.uniform(-0.04, 0.04, SHAPE), rng.normal(0, 0.02, (6, 3))
    )


@given(generators, st.integers(0, 99))
def test_apply_response(rng, count):
    assert_forms_agree(apply_response, some_response(rng), with_nan(rng, rng.random((3, count), np.float32)))


@given(generators, st.integers(1, 99))
def test_both_forms_undo_a_response(rng, count):
    response, colours = some_response(rng), with_nan(rng, rng.uniform(0.3, 0.7, (3, count)).astype(np.float32))
    is_known = np.isfinite(colours).all(axis=0)
    for undone, is_found in results_of_both(undo_response, response, apply_response(response, colours)):
        assert (is_found == is_known).all()
        np.testing.assert_allclose(undone[:, is_known], colours[:, is_known], atol=2e-3)


def test_a_colour_that_the_camera_cannot_show_is_not_found():
    dim = NEUTRAL.copy()
    dim[:3, :3] *= 0.3
    for _, is_found in results_of_both(undo_response, dim, np.float32([[0.3, 0.95]] * 3)):
        assert is_found.tolist() == [True, False]
