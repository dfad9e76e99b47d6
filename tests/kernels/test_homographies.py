import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.kernels.homographies import compose, motion_between


@needs_compiled
@pytest.mark.parametrize("kernel", [compose, motion_between])
@given(generators, st.sampled_from([0, 0.1]))
def test_the_forms_agree(kernel, rng, missing):
    assert_forms_agree(kernel, *with_nan(rng, rng.normal(size=(2, 3, 3)), missing))


@given(generators)
def test_the_motion_between_two_homographies_leads_from_one_to_the_other(rng):
    before, after = rng.normal(size=(2, 3, 3))
    np.testing.assert_allclose(compose(motion_between(before, after), before), compose(np.eye(3), after), atol=1e-6)
    assert np.isfinite(motion_between(np.zeros((3, 3)), after)).all()
