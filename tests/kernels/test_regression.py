"""The regression behind `fit`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.camera.regression import _layout
from arcolor.camera.response import node_shares
from arcolor.kernels.regression import normal_equations, predict, weigh_residuals


def some_problem(rng, local, count):
    layout = _layout(local)
    parameters = layout.neutral + rng.normal(0, 0.07, len(layout.neutral))
    shares = node_shares(rng.random((2, count), np.float32), layout.nodes)
    return rng.uniform(0.3, 0.7, (3, count)).astype(np.float32), shares, parameters, layout.columns


@pytest.mark.parametrize("local", [False, True])
def test_the_jacobian_is_the_derivative(local):
    real, shares, parameters, columns = some_problem(np.random.default_rng(0), local, 40)
    jacobian = np.empty((*columns.shape, 40), np.float32)
    predict(real, shares, parameters, columns, jacobian)
    for channel, own in enumerate(columns):
        for column, step in enumerate(np.eye(len(parameters))[own] * 0.003):
            above, below = (predict(real, shares, parameters + each, columns) for each in (step, -step))
            np.testing.assert_allclose(jacobian[channel, column], (above - below)[channel] / 0.006, atol=5e-4)


@needs_compiled
@pytest.mark.parametrize("kernel", [weigh_residuals, normal_equations])
@given(generators, st.booleans(), st.integers(1, 150), st.sampled_from([0, 0, 0.01]), st.sampled_from([0, 1.5]))
def test_the_forms_agree(kernel, rng, local, count, missing, log_gain):
    real, shares, parameters, columns = some_problem(rng, local, count)
    parameters[:3] += log_gain  # This clips some colours.
    seen = predict(real, shares, parameters, columns) + 0.01 * rng.standard_cauchy(real.shape)
    seen, weights = with_nan(rng, seen.clip(0, 1).astype("f4"), missing), rng.uniform(0.1, 1, count).astype("f4")
    assert_forms_agree(kernel, real, seen, weights, shares, parameters, columns, 0.008, tolerance=1e-4)
