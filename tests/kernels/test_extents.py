import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled

from arcolor.kernels.extents import extent_of_bytes


@needs_compiled
@given(generators, st.integers(1, 40), st.integers(1, 40), st.sampled_from([0, 0.002, 0.5]))
def test_extent_of_bytes(rng, height, width, share):
    rgba = rng.integers(1, 256, (height, width, 4), np.uint8) * (rng.random((height, width, 4)) < share)
    assert_forms_agree(extent_of_bytes, rgba, np.array(rng.random(4) < 0.5), tolerance=0)
