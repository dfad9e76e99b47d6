"""One call for one picture."""

import threading
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from arcolor.arrays import Array
from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.compositor import Compositor
from arcolor.compositor.inputs import Depths, Image
from arcolor.compositor.methods.base import Method
from arcolor.compositor.tone_map import ToneMap
from arcolor.errors import check_number

_threads = threading.local()


def composite(
    camera: Image,
    rendered: Image,
    real: Image | None = None,
    mask: Image | None = None,
    *,
    at: tuple[int, int] | None = None,
    occlusion: Image | Depths | None = None,
    shadow: Image | None = None,
    dtype: DTypeLike = np.uint8,
    method: str | Method = "auto",
    strength: float = 1.0,
    stride: int | None = None,
    smoothing: float = 0.0,
    tone_map: ToneMap | None = None,
    artefacts: Artefacts | None = None,
    reference: Image | None = None,
    blending: str = "srgb",
    white: tuple[int, int] | None = None,
) -> Array:
    """`Compositor(**options).composite(...)`, with nothing to set up or release.

    Calls are independent of one another, so `smoothing` makes no difference. Each thread keeps a compositor for them.
    """
    check_number("smoothing", smoothing, 0)
    if not hasattr(_threads, "compositor"):
        _threads.compositor = Compositor(smoothing=0)
    compositor: Any = _threads.compositor
    compositor.method, compositor.strength, compositor.stride, compositor.blending = method, strength, stride, blending
    compositor.tone_map, compositor.artefacts, compositor.reference = tone_map, artefacts, None
    compositor.white, compositor.reference = white, reference  # In this order, since the last may be of another size.
    compositor.reset()
    picture: Array = compositor.composite(
        camera, rendered, real, mask, at=at, occlusion=occlusion, shadow=shadow, dtype=dtype
    )
    return picture
