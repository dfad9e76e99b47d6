"""Decodes a buffer view that is compressed with meshopt. The library is optional, since it has no wheels."""

from pathlib import Path
from typing import Any

import numpy as np

from arcolor.errors import MediaError

# The library takes the strides on trust. These are the ones that the extension allows, by mode and by filter.
_WORDS = range(4, 257, 4)
_STRIDES = {"ATTRIBUTES": _WORDS, "TRIANGLES": (2, 4), "INDICES": (2, 4)}
_FILTERS = {"OCTAHEDRAL": ("oct", (4, 8)), "QUATERNION": ("quat", (8,)), "EXPONENTIAL": ("exp", _WORDS)}
_MOST_BYTES = 2**30


def decoded(path: Path, compression: dict[str, Any], data: bytes) -> bytes:
    """`compression` is the view's extension. This raises a ValueError or a KeyError for damage."""
    library, mode = _library(path), compression["mode"]
    count, stride = int(compression["count"]), int(compression["byteStride"])
    if stride not in _STRIDES[mode] or not 0 < count * stride < _MOST_BYTES or (mode == "TRIANGLES" and count % 3):
        raise ValueError("a compressed array has an impossible size")
    try:
        if mode != "ATTRIBUTES":
            decode = library.decode_index_buffer if mode == "TRIANGLES" else library.decode_index_sequence
            return bytes(decode(count, 4, data).astype(f"<u{stride}").tobytes())
        values = library.decode_vertex_buffer(count, stride, data).view(np.uint8)
    except RuntimeError as error:
        raise ValueError("meshopt cannot decode an array") from error
    if (name := compression.get("filter", "NONE")) != "NONE":
        if name not in _FILTERS:
            raise MediaError(f"{path} uses meshopt's {name} filter, which is not supported. {_conversion(path)}")
        if stride not in _FILTERS[name][1]:
            raise ValueError("a filtered array has an impossible size")
        values = getattr(library, f"decode_filter_{_FILTERS[name][0]}")(values, count, stride)
    return bytes(values.tobytes())


def _library(path: Path) -> Any:
    try:
        import meshoptimizer
    except ImportError as error:
        raise MediaError(
            f"{path} is compressed with meshopt. To read it, run `pip install --pre meshoptimizer`, which needs a C++ "
            f"compiler. {_conversion(path)}"
        ) from error
    return meshoptimizer


def _conversion(path: Path) -> str:
    return f'To convert it, run: npx @gltf-transform/cli copy "{path}" plain.glb'
