from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.kernels.priors import steps_under_priors


@needs_compiled
@given(generators, st.integers(1, 50), st.integers(0, 4), st.sampled_from([0, 0.02]))
def test_steps_under_priors(rng, size, priors, missing):
    information, precision = (each @ each.T for each in rng.normal(size=(2, size, size // 2 + 1)))
    gradient, offset = with_nan(rng, rng.normal(size=(2, size)), missing)
    diagonals = rng.uniform(0.1, 9, (priors, size))
    assert_forms_agree(steps_under_priors, information, gradient, precision, diagonals, offset, tolerance=1e-9)
