"""Checks what the caller passes for a frame, and describes it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import moderngl
import numpy as np

from arcolor.arrays import Array, Size
from arcolor.compositor.frames import arrays
from arcolor.compositor.inputs import BoxedRender, Depths, GLTexture, Input
from arcolor.errors import ArgumentError
from arcolor.gl import host, raw
from arcolor.gl.device import Device
from arcolor.gl.objects import Rect

_COLOUR = (3, 4), "RGB or RGBA, (height, width, 3) or (height, width, 4)"
_MATTE = (1,), "a single channel, (height, width)"
_FACTORS = (1, 3, 4), "factors on the camera's light, (height, width, 3) or (height, width)"
ROLES = {
    "camera": _COLOUR,
    "rendered": _COLOUR,
    "real": _COLOUR,
    "mask": _MATTE,
    "occlusion": _MATTE,
    "shadow": _FACTORS,
}
_DEPTHS = {"real depth": _MATTE, "virtual depth": _MATTE}
_ACCEPTED = ROLES | _DEPTHS | {"reference": _COLOUR}
_REQUIRED = ("camera", "rendered", *_DEPTHS)
_RENDERS = ("rendered", "real")
_FORMAT_BITS = {"bgr": 8, "premultiplied": 16, "flipped": 32, "floating": 64, "decoded": 128, "radiance": 256}


class Layout(NamedTuple):
    """All that a plan depends on, of one input."""

    size: Size
    channels: int
    dtype: type[np.generic] | None = None
    """Of an array. None for a texture."""
    floating: bool = False
    decoded: bool = False
    """It is an sRGB texture, which OpenGL makes linear as it is fetched."""
    bgr: bool = False
    premultiplied: bool = False
    flipped: bool = False
    radiance: bool = False
    """It is linear, and has no upper limit."""

    @property
    def format(self) -> int:
        """As shaders/compositor/frames/input.glsl reads it."""
        return self.channels + sum(bit for name, bit in _FORMAT_BITS.items() if getattr(self, name))


class Buffers(NamedTuple):
    """A frame's inputs, by role."""

    layouts: dict[str, Layout]
    pixels: dict[str, Any]
    """A `HostTexture`, or an array: (height, width, channels), contiguous, and of a type that OpenGL takes."""
    depth_softness: float = 0.0
    box: Rect | None = None
    """That of a `BoxedRender`."""


class Checker:
    """For one compositor."""

    def __init__(self, device: Device, *, accept_textures: bool) -> None:
        self._device, self._accept_textures = device, accept_textures
        self.settled: set[str] = set()
        """The roles that have been warned of, or have shown that they need not be."""

    def frame(self, images: Mapping[str, object], *, radiance: bool) -> Buffers:
        buffers = Buffers({}, {})
        if isinstance(depths := images.get("occlusion"), Depths):
            images = {**images, "occlusion": None, "real depth": depths.real, "virtual depth": depths.virtual}
            buffers = Buffers({}, {}, depths.softness)
        for role, image in images.items():
            if image is not None or role in _REQUIRED:
                buffers.pixels[role], buffers.layouts[role] = self._check(
                    role, image, role == "shadow" or (radiance and role in _RENDERS)
                )
        rendered = images["rendered"]
        return buffers._replace(box=rendered.box) if isinstance(rendered, BoxedRender) else buffers

    def reference(self, image: object) -> Buffers:
        """As a frame in which it is laid over itself."""
        pixels, layout = self._check("reference", image, radiance=False)
        return Buffers(dict.fromkeys(_REQUIRED[:2], layout), dict.fromkeys(_REQUIRED[:2], pixels))

    def _check(self, role: str, image: object, radiance: bool) -> tuple[Any, Layout]:
        bgr = premultiplied = flipped = False
        if isinstance(image, Input):
            bgr, premultiplied, flipped, image = (
                bool(image.bgr),
                bool(image.premultiplied),
                bool(image.flipped),
                image.pixels,
            )
        pixels: Array | host.HostTexture
        if not isinstance(image, moderngl.Texture | GLTexture):
            bounded = not radiance and role not in _DEPTHS
            pixels = check_array(role, image, self._device.max_size, self.settled, bounded=bounded)
            size, channels, dtype = pixels.shape[1::-1], pixels.shape[2], pixels.dtype.type
            floating, decoded = pixels.dtype.kind == "f", False
        elif self._accept_textures:
            dtype = None
            pixels = _check_texture(self._device, role, image)
            size, channels, floating, decoded = pixels.format
        else:
            raise ArgumentError(
                f"{role} is a texture, which a compositor with a context of its own cannot see. "
                "Use Compositor(ctx) or Compositor.attach()."
            )
        return pixels, Layout(
            size, channels, dtype, floating, decoded, bgr and channels > 1, premultiplied, flipped, radiance
        )


def check_array(role: str, image: object, largest: int, settled: set[str], *, bounded: bool = True) -> Array:
    channels, accepted = _ACCEPTED[role]
    given = arrays.as_array(role, image, colour=channels != (1,))
    array = given[..., None] if given.ndim == 2 else given
    if array.ndim != 3 or array.shape[2] not in channels:
        advice = arrays.shape_advice(given.shape, channels)
        raise ArgumentError(f"{role} must be {accepted}, not of shape {given.shape}.{advice}")
    if not array.size or max(array.shape) > largest:
        raise ArgumentError(f"{role} is {_x(array.shape[1::-1])}, but each side must be from 1 to {largest} pixels.")
    if role in _DEPTHS and array.dtype.kind in "iu":
        array = array.astype(np.float32)  # Millimetres, say, and not a share of the largest value.
    if array.dtype.type is np.bool_ and channels == (1,):
        array = array * np.uint8(255)
    if array.dtype.type not in arrays.DTYPES:
        raise ArgumentError(f"{role} must be uint8, uint16, or float in 0..1, not {array.dtype}.")
    array = arrays.unmasked(array)
    if bounded:
        arrays.check_range(role, array, settled)
    if array.dtype.type is not np.float64:
        return np.ascontiguousarray(array, array.dtype.type)
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, np.float32)


def check_sizes(buffers: Buffers) -> None:
    size = buffers.layouts["camera"].size
    for role, layout in buffers.layouts.items():
        if layout.size != size:
            advice = ", or at=(x, y) must say where it goes" if role == "rendered" else ""
            raise ArgumentError(
                f"{role} is {_x(layout.size)} but camera is {_x(size)}. They must be the same size{advice}."
            )


def _check_texture(device: Device, role: str, given: moderngl.Texture | GLTexture) -> host.HostTexture:
    if isinstance(given, moderngl.Texture) and raw.is_released(given):
        raise ArgumentError(f"{role} is a texture that has been released.")
    name = given.name if isinstance(given, GLTexture) else given.glo
    found = host.texture_format(device.gl, role, name)
    if found.size != tuple(given.size):
        raise ArgumentError(f"{role} is given as {_x(given.size)}, but texture {name} is {_x(found.size)}.")
    if found.channels not in _ACCEPTED[role][0]:
        raise ArgumentError(f"{role} must be {_ACCEPTED[role][1]}, but the texture has {found.channels} channel(s).")
    return host.HostTexture(name, found, given if isinstance(given, moderngl.Texture) else None)


def _x(size: tuple[int, ...]) -> str:
    return "x".join(map(str, size))
