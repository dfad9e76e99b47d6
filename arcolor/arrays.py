"""The two type aliases that every layer uses."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
Size = tuple[int, int]
"""Width and height."""
