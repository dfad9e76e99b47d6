import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.kernels.medians import compare_thumbnails, medians

pytestmark = needs_compiled


@given(generators, st.integers(0, 4), st.integers(1, 200), st.sampled_from([0, 0.3, 1]), st.integers(0, 3))
def test_medians(rng, rows, length, missing, digits):
    values = with_nan(rng, rng.normal(size=(rows, length)).round(digits), missing)
    assert_forms_agree(medians, values, tolerance=0)


@given(generators, st.integers(2, 40), st.integers(2, 40), st.sampled_from([0, 0.01]))
def test_compare_thumbnails(rng, height, width, missing):
    assert_forms_agree(compare_thumbnails, *with_nan(rng, rng.random((2, height, width, 4), np.float32), missing))
