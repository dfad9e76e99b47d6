"""Holds a compiled kernel against its NumPy form."""

import os

import numpy as np
import pytest
from hypothesis import strategies as st

from arcolor.kernels import dispatch

needs_compiled = pytest.mark.skipif(
    not dispatch.COMPILED and not os.environ.get("CI"), reason=f"needs compiled kernels. {dispatch.WHY_NOT_COMPILED}"
)
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def results_of_both(kernel, *arguments):
    """Each as a tuple: the compiled form's, and then NumPy's."""
    with np.errstate(all="ignore"):
        forms = getattr(dispatch.COMPILED, kernel.__name__), dispatch.NUMPY_FORMS[kernel.__name__]
        results = [form(*arguments) for form in forms]
    return [each if isinstance(each, tuple) else (each,) for each in results]


def assert_forms_agree(kernel, *arguments, tolerance=1e-5):
    """The tolerance is a share of each result's largest value, or of 1 if that is larger."""
    for index, (compiled, expected) in enumerate(zip(*results_of_both(kernel, *arguments), strict=True)):
        compiled, expected = np.asarray(compiled), np.asarray(expected)
        assert (compiled.shape, compiled.dtype) == (expected.shape, expected.dtype), f"result {index}"
        largest = np.abs(expected[np.isfinite(expected)].astype(float)).max(initial=1)
        np.testing.assert_allclose(compiled, expected, rtol=0, atol=tolerance * largest, err_msg=f"result {index}")


def with_nan(rng, array, share=0.02):
    return np.where(rng.random(array.shape) < share, np.nan, array).astype(array.dtype)
