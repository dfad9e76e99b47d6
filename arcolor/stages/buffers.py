"""Checks what the caller passes for a frame, and describes it."""

from collections.abc import Mapping
from typing import NamedTuple

import moderngl
import numpy as np

from arcolor.errors import ArgumentError
from arcolor.gl import host, raw
from arcolor.gl.device import Device
from arcolor.gl.objects import Array, Size, Texture
from arcolor.inputs import GLTexture, Input

_COLOUR = (3, 4), "RGB or RGBA, (height, width, 3) or (height, width, 4)"
_MATTE = (1,), "a single channel, (height, width)"
ROLES = {"camera": _COLOUR, "rendered": _COLOUR, "real": _COLOUR, "mask": _MATTE, "occlusion": _MATTE}
_DEPTHS = {"real depth": _MATTE, "virtual depth": _MATTE}
_ACCEPTED = ROLES | _DEPTHS
_REQUIRED = ("camera", "rendered", *_DEPTHS)
_DTYPES = (np.uint8, np.uint16, np.float16, np.float32, np.float64)


class Buffer(NamedTuple):
    pixels: Array | Texture
    """An array is (height, width, channels), contiguous, and of a type that OpenGL takes."""
    size: Size
    channels: int
    bgr: bool = False
    premultiplied: bool = False
    flipped: bool = False
    floating: bool = False
    decoded: bool = False
    """It is an sRGB texture, which OpenGL makes linear as it is fetched."""
    radiance: bool = False
    """It is linear, and has no upper limit."""

    @property
    def format(self) -> int:
        """As shaders/include/input.glsl reads it."""
        flags = self.bgr | self.premultiplied << 1 | self.flipped << 2 | self.floating << 3 | self.decoded << 4
        return self.channels | flags << 3 | self.radiance << 8

    @property
    def is_bytes(self) -> bool:
        return isinstance(self.pixels, np.ndarray) and self.pixels.dtype.type is np.uint8

    @property
    def stored(self) -> Array:
        assert isinstance(self.pixels, np.ndarray)
        return self.pixels

    @property
    def array(self) -> Array:
        """With its rows in the frame's order."""
        return self.stored[::-1] if self.flipped else self.stored


def check_buffers(
    device: Device, images: Mapping[str, object], accept_textures: bool, radiance: bool
) -> dict[str, Buffer]:
    buffers = {
        role: _check(device, role, image, accept_textures, radiance and role in ("rendered", "real"))
        for role, image in images.items()
        if image is not None or role in _REQUIRED
    }
    size = buffers["camera"].size
    for role, buffer in buffers.items():
        if buffer.size != size:
            raise ArgumentError(f"{role} is {_x(buffer.size)} but camera is {_x(size)}. They must be the same size.")
    return buffers


def _check(device: Device, role: str, image: object, accept_textures: bool, radiance: bool) -> Buffer:
    bgr = premultiplied = flipped = False
    if isinstance(image, Input):
        image, bgr, premultiplied, flipped = image.pixels, *map(bool, (image.bgr, image.premultiplied, image.flipped))
    pixels: Array | Texture
    if isinstance(image, np.ndarray):
        pixels = _check_array(role, image, device.max_size, bounded=not radiance and role not in _DEPTHS)
        found = host.TextureFormat(pixels.shape[1::-1], pixels.shape[2], floating=pixels.dtype.kind == "f", srgb=False)
    elif not isinstance(image, moderngl.Texture | GLTexture):
        raise ArgumentError(
            f"{role} must be a NumPy array, a moderngl.Texture or an arcolor.GLTexture, not {type(image).__name__}."
        )
    elif accept_textures:
        pixels, found = _check_texture(device, role, image)
    else:
        raise ArgumentError(
            f"{role} is a texture, which a compositor with a context of its own cannot see. "
            "Use Compositor(ctx) or Compositor.attach()."
        )
    bgr = bgr and found.channels > 1
    return Buffer(pixels, found.size, found.channels, bgr, premultiplied, flipped, found.floating, found.srgb, radiance)


def _check_texture(
    device: Device, role: str, given: moderngl.Texture | GLTexture
) -> tuple[Texture, host.TextureFormat]:
    if isinstance(given, moderngl.Texture) and raw.is_released(given):
        raise ArgumentError(f"{role} is a texture that has been released.")
    name = given.name if isinstance(given, GLTexture) else given.glo
    found = host.texture_format(device.gl, role, name)
    if found.size != tuple(given.size):
        raise ArgumentError(f"{role} is given as {_x(given.size)}, but texture {name} is {_x(found.size)}.")
    if found.channels not in _ACCEPTED[role][0]:
        raise ArgumentError(f"{role} must be {_ACCEPTED[role][1]}, but the texture has {found.channels} channel(s).")
    return Texture(name), found


def _check_array(role: str, given: Array, max_size: int, bounded: bool) -> Array:
    channels, accepted = _ACCEPTED[role]
    array = given[..., None] if given.ndim == 2 else given
    if array.ndim != 3 or array.shape[2] not in channels:
        raise ArgumentError(f"{role} must be {accepted}, not of shape {given.shape}.")
    if not array.size or max(array.shape) > max_size:
        raise ArgumentError(f"{role} is {_x(array.shape[1::-1])}, but each side must be from 1 to {max_size} pixels.")
    if role in _DEPTHS and array.dtype.kind in "iu":
        array = array.astype(np.float32)  # Millimetres, say, and not a share of the largest value.
    if array.dtype.type is np.bool_ and channels == (1,):
        array = array * np.uint8(255)
    if array.dtype.type not in _DTYPES:
        raise ArgumentError(f"{role} must be uint8, uint16, or float in 0..1, not {array.dtype}.")
    if array.dtype.kind == "f" and bounded and _looks_like_bytes(array):
        hint = " For linear radiance, set tone_map." if role in ("rendered", "real") else ""
        raise ArgumentError(f"{role} is {array.dtype}, so it must be in 0..1, but it seems to be in 0..255.{hint}")
    if array.dtype.type is not np.float64:
        return np.ascontiguousarray(array, array.dtype.type)
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.float32)


def _looks_like_bytes(array: Array) -> bool:
    """Whether most of what is not black is far too bright. A few highlights above 1 are simply clamped."""
    some = array[:: len(array) // 32 + 1, :: array.shape[1] // 32 + 1]
    return bool(2 * np.count_nonzero((some > 8) & (some <= 255)) > np.count_nonzero(some))


def _x(size: tuple[int, ...]) -> str:
    return "x".join(map(str, size))
