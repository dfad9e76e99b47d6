import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled, with_nan

from arcolor.kernels.lightness import detail_of, lightness_pyramid

pytestmark = needs_compiled
sides = st.integers(4, 50)


@given(generators, sides, sides, st.sampled_from([0, 0.02]), st.sampled_from([0, 0.002]))
def test_lightness_pyramid(rng, height, width, hidden, missing):
    thumbnail = with_nan(rng, rng.random((height, width, 4), np.float32), missing)
    thumbnail[..., 3] = rng.random((height, width)) >= hidden
    assert_forms_agree(lightness_pyramid, thumbnail)


@given(generators, sides, sides, st.sampled_from([0, 0.002]))
def test_detail_of(rng, height, width, missing):
    assert_forms_agree(detail_of, with_nan(rng, rng.random((height, width), np.float32), missing))
