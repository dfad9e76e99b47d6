"""Puts a render of another size at its place in the camera's frame."""

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.compositor.frames.buffers import Buffers, Layout
from arcolor.errors import ArgumentError, check_integer
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.host import HostTexture, TextureFormat
from arcolor.gl.objects import Name, Texture

_FURTHEST = 2**24


def check_place(at: object) -> Size:
    if not isinstance(at, tuple | list | np.ndarray) or np.shape(np.array(at, object)) != (2,):
        raise ArgumentError(f"at must be (x, y), in pixels from the top left, not {at!r}.")
    x, y = (check_integer("Each of at's x and y", each, -_FURTHEST, _FURTHEST) for each in at)
    return x, y


def place(device: Device, buffers: Buffers, at: Size) -> None:
    """`rendered`, and with it `real`, and a mask or a shadow of its size. Around them they change nothing."""
    layouts, pixels = buffers.layouts, buffers.pixels
    frame, rendered = layouts["camera"].size, layouts["rendered"]
    if "real" in layouts and layouts["real"].size != rendered.size:
        raise ArgumentError("With at, real is placed with rendered, so they must be the same size.")
    mask = layouts.get("mask")
    if rendered.channels == 3 and "real" not in layouts and (not mask or mask.size != rendered.size):
        if mask:
            raise ArgumentError("With at, a render with no alpha needs a mask of its own size.")
        layouts["mask"] = Layout(rendered.size, 1, np.uint8)
        pixels["mask"] = np.full((*rendered.size[::-1], 1), 255, np.uint8)
    for role in ("rendered", "real", "mask", "shadow"):
        if (layout := layouts.get(role)) and layout.size == rendered.size:
            corner = at[0], frame[1] - at[1] - layout.size[1] if layout.flipped else at[1]
            if layout.dtype:
                pixels[role] = _place_array(pixels[role], corner, frame, role == "shadow")
            else:
                pixels[role] = _place_texture(device, role, pixels[role], corner, frame)
            layouts[role] = layout._replace(size=frame)


def _place_array(array: Array, corner: Size, frame: Size, white: bool) -> Array:
    placed, (x, y) = np.zeros((*frame[::-1], array.shape[2]), array.dtype), corner
    if white:
        placed.fill(1 if array.dtype.kind == "f" else np.iinfo(array.dtype).max)
    window = placed[max(y, 0) : max(y + array.shape[0], 0), max(x, 0) : max(x + array.shape[1], 0)]
    window[...] = array[max(-y, 0) :, max(-x, 0) :][: window.shape[0], : window.shape[1]] if window.size else 0
    return placed


def _place_texture(device: Device, role: str, texture: HostTexture, corner: Size, frame: Size) -> HostTexture:
    commands, placed = Commands(device), device.target(f"placed {role}", frame)
    uniforms = {"image": Texture(Name(texture.name)), "corner": corner, "fill": role == "shadow"}
    commands.draw("compositor/frames/place.frag", placed, {}, uniforms)
    commands.run()
    return HostTexture(placed.texture.name.value, TextureFormat(frame, 4, floating=True, srgb=False), wrapper=None)
