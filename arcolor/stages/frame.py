"""A frame's inputs, checked, and on the GPU as far as the passes need them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from arcolor.gl.device import Device
from arcolor.gl.objects import Array, Rect, Texture
from arcolor.inputs import Depths
from arcolor.stages.buffers import ROLES, Buffer, check_buffers
from arcolor.stages.occlusion import compare_depths

PACK = 4  # Pixels to a texel, when every input is an array of bytes. See shaders/include/input.glsl.


class Frame:
    """Gives the defines and uniforms by which shaders/include/frame.glsl reads the inputs."""

    def __init__(self, device: Device, images: Mapping[str, object], *, accept_textures: bool) -> None:
        self.device = device
        if isinstance(depths := images.get("occlusion"), Depths):
            images = {**images, "occlusion": None, "real depth": depths.real, "virtual depth": depths.virtual}
        self.buffers = check_buffers(device, images, accept_textures)
        if isinstance(depths, Depths):
            real, virtual = self.buffers.pop("real depth"), self.buffers.pop("virtual depth")
            self.buffers["occlusion"] = compare_depths(device, real, virtual, depths.softness)
        self.size = self.buffers["camera"].size
        self.whole = Rect(0, 0, *self.size)
        self.differential = "real" in self.buffers
        self.packed = all(buffer.is_bytes for buffer in self.buffers.values())
        formats = {define: self.buffers[role].format if role in self.buffers else 0 for role, define in _DEFINES}
        self.defines = {**formats, "PACKED": self.packed}
        self._uploaded: Rect | None = None
        self._uniforms: dict[str, Any] = {}

    def upload(self, region: Rect | None = None) -> dict[str, Any]:
        """Return the uniforms for a pass that reads only `region`, or with None anything. Nothing goes up twice."""
        region = region if region and self.packed else self.whole
        if not region.width:
            region = Rect(0, 0, 1, 1)
        if not (self._uploaded and self._uploaded.contains(region)):
            self._uniforms = {role: self._upload(role, buffer, region) for role, buffer in self.buffers.items()}
            self._uniforms["frame_size"], self._uploaded = self.size, region
        return self._uniforms

    def _upload(self, role: str, buffer: Buffer, region: Rect) -> Texture:
        if isinstance(buffer.pixels, Texture):
            return buffer.pixels
        if not self.packed:
            return self.device.upload(role, buffer.pixels)
        width, height = self.size
        x, y, columns, rows = in_texels(region)
        y = height - y - rows if buffer.flipped else y
        part = pack(buffer.pixels[y : y + rows])[:, x : x + columns]
        return self.device.upload(role, part, at=(x, y), size=(-(-width // PACK), height))


_DEFINES = [(role, f"{role.upper()}_FORMAT") for role in ROLES]


def in_texels(region: Rect) -> Rect:
    """The packed texels that hold a rectangle of pixels."""
    left, right = region.x // PACK, -(-(region.x + region.width) // PACK)
    return Rect(left, region.y, right - left, region.height)


def pack(pixels: Array) -> Array:
    """Every four pixels of a contiguous array, of n bytes each, as one texel of n words."""
    height, width, channels = pixels.shape
    if width % PACK:
        pixels = np.concatenate([pixels, np.zeros((height, -width % PACK, channels), np.uint8)], axis=1)
    return np.ndarray((height, pixels.shape[1] // PACK, channels), np.uint32, pixels)
