"""Takes whatever Python holds pictures in, and checks that it holds what it should."""

from typing import Any

import numpy as np

from arcolor.arrays import Array
from arcolor.errors import ArgumentError, warn

DTYPES = (np.uint8, np.uint16, np.float16, np.float32, np.float64)
_DEEP_GREYS = ("I", "F", "I;16", "I;16B", "I;16L")


def as_array(role: str, given: Any, *, colour: bool) -> Array:
    if isinstance(given, np.ndarray):
        return given
    if hasattr(given, "getbands"):
        return _from_pillow(given, colour)
    try:
        array = np.asarray(given)
    except Exception as failure:  # Each library raises its own.
        advice = "For a tensor, pass tensor.detach().cpu()."
        raise ArgumentError(
            f"{role} is a {type(given).__name__} that NumPy cannot read ({failure}). {advice}"
        ) from failure
    if array.dtype.kind not in "biuf" or not array.ndim:
        kinds = "a NumPy array, a Pillow image, a moderngl.Texture or an arcolor.GLTexture"
        raise ArgumentError(f"{role} must be {kinds}, not {type(given).__name__}.")
    return array


def _from_pillow(image: Any, colour: bool) -> Array:
    """NumPy would give a palette's indices, and inks for colours."""
    if image.mode in _DEEP_GREYS:
        return np.dstack([np.asarray(image)] * (3 if colour else 1))
    mode = ("RGBA" if image.has_transparency_data else "RGB") if colour else "L" if image.mode == "P" else image.mode
    return np.asarray(image if image.mode == mode else image.convert(mode))


def shape_advice(shape: tuple[int, ...], channels: tuple[int, ...]) -> str:
    """For the shapes that machine learning uses."""
    if len(shape) == 4 or (len(shape) == 3 and channels == (1,) and shape[0] != 1 and shape[2] > 4):
        advice = " It looks like a batch: pass one picture at a time"
        if len(shape) == 4 and shape[1] in channels and shape[3] not in channels:
            return f"{advice}, each as np.moveaxis(picture, 0, -1)."
        return f"{advice}."
    if len(shape) == 3 and shape[0] in channels:
        return " Its channels seem to come first: pass np.moveaxis(picture, 0, -1), or tensor.permute(1, 2, 0)."
    return ""


def unmasked(array: Array) -> Array:
    """A masked array's masked pixels become NaN, which covers nothing."""
    if not isinstance(array, np.ma.MaskedArray):
        return array
    values = np.asarray(array.data)
    if not np.ma.is_masked(array):
        return values
    values = values / np.float32(np.iinfo(values.dtype).max) if values.dtype.kind == "u" else values
    return np.where(np.ma.getmaskarray(array).any(axis=2, keepdims=True), np.nan, values)


def check_range(role: str, array: Array, settled: set[str]) -> None:
    """Of values that should run from 0 to white. `settled` has the roles that need no more warnings, and grows."""
    if array.dtype.kind == "f":
        some = array[:: len(array) // 32 + 1, :: array.shape[1] // 32 + 1]
        # Most of what is not black is far too bright. A few highlights above 1 are simply clamped.
        if 2 * np.count_nonzero((some > 8) & (some <= 255)) > np.count_nonzero(some):
            hint = " For linear radiance, set tone_map." if role in ("rendered", "real") else ""
            raise ArgumentError(f"{role} is {array.dtype}, so it must be in 0..1, but it seems to be in 0..255.{hint}")
        if role not in settled and 20 * np.count_nonzero((some < -0.2) & (some > -1.01)) > some.size:
            settled.add(role)
            warn(f"{role} seems to be in -1..1, and its negative half is taken for black. Pass ({role} + 1) / 2.")
    elif array.dtype.type is np.uint8 and array.shape[2] == 1 and role not in settled and (most := array.max()):
        settled.add(role)
        if most == 1:
            warn(f"{role} is uint8 with only 0 and 1, where 255 is whole coverage. Pass {role}.astype(bool).")
