"""The two type aliases that every layer uses, and vectors of unit length."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
Size = tuple[int, int]
"""Width and height."""


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.maximum(np.sqrt(np.einsum("...k,...k->...", vectors, vectors))[..., None], 1e-30))
