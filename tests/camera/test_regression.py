"""The regression behind `fit`."""

import numpy as np
import pytest

from arcolor.camera.regression import Pairs, Regression, _layout


@pytest.mark.parametrize("local", [False, True])
def test_the_jacobian_is_the_derivative(local):
    rng = np.random.default_rng(0)
    colours = rng.uniform(0.3, 0.7, (3, 40)).astype(np.float32)
    pairs = Pairs(colours, colours, np.ones(40, np.float32), rng.random((2, 40), np.float32))
    regression, layout = Regression(pairs, local), _layout(local)
    parameters = layout.neutral + rng.normal(0, 0.07, len(layout.neutral))
    jacobian = np.empty((*layout.columns.shape, 40), np.float32)
    regression._predict(parameters, jacobian)
    for channel, columns in enumerate(layout.columns):
        for column, step in enumerate(np.eye(len(parameters))[columns] * 0.003):
            slope = (
                regression._predict(parameters + step, None) - regression._predict(parameters - step, None)
            ) / 0.006
            np.testing.assert_allclose(jacobian[channel, column], slope[channel], atol=5e-4)
