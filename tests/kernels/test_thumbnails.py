import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from kernel_forms import assert_forms_agree, generators, needs_compiled

from arcolor.kernels.thumbnails import average_cells

pytestmark = needs_compiled


@given(generators, st.sampled_from([1, 2, 4, 8, 12, 20, 44]), st.integers(3, 4), st.booleans(), st.integers(1, 2))
def test_average_cells(rng, side, channels, is_flipped, stride):
    pixels = rng.integers(0, 256, (*rng.integers(2 * side, 9 * side, 2), channels), np.uint8)[::stride, ::-stride]
    assert_forms_agree(average_cells, pixels, side, max(side // 4, 1), is_flipped)
