"""A frame's inputs, checked, and on the GPU as far as the passes need them."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from arcolor.gl.device import Device
from arcolor.gl.objects import Array, Rect, Texture
from arcolor.inputs import Depths
from arcolor.stages.buffers import ROLES, Buffer, check_buffers
from arcolor.stages.occlusion import compare_depths

PACK = 4  # Pixels to a texel, when every input is an array of bytes. See shaders/include/input.glsl.
_DEFINES = [(role, f"{role.upper()}_FORMAT") for role in ROLES]


class Frame:
    """Gives the defines and uniforms by which shaders/include/frame.glsl reads the inputs."""

    def __init__(self, device: Device, images: Mapping[str, object], *, accept_textures: bool, radiance: bool) -> None:
        self.device = device
        if isinstance(depths := images.get("occlusion"), Depths):
            images = {**images, "occlusion": None, "real depth": depths.real, "virtual depth": depths.virtual}
        self.buffers = check_buffers(device, images, accept_textures, radiance)
        if isinstance(depths, Depths):
            real, virtual = self.buffers.pop("real depth"), self.buffers.pop("virtual depth")
            self.buffers["occlusion"] = compare_depths(device, real, virtual, depths.softness)
        self.size = self.buffers["camera"].size
        self.whole = Rect(0, 0, *self.size)
        self.differential = "real" in self.buffers
        self.packed = not radiance and all(buffer.is_bytes for buffer in self.buffers.values())
        self.defines = self._describe()
        self._uploaded: dict[str, tuple[Rect, Texture]] = {}

    def replace(self, buffers: Mapping[str, Buffer]) -> None:
        """From now on, read these textures of ours in place of the caller's."""
        self.buffers |= buffers
        self.defines = self._describe()
        self._uploaded = {role: kept for role, kept in self._uploaded.items() if role not in buffers}

    def upload(self, region: Rect | None = None, roles: Collection[str] = ROLES) -> dict[str, Any]:
        """Return the uniforms for a pass that reads only `region` of `roles`; None is the whole frame."""
        if region is None or not self.packed:
            region = self.whole
        # A pass needs its textures to exist, even if it reads nothing.
        texels = in_texels(region if region.width else Rect(0, 0, 1, 1))
        uniforms: dict[str, Any] = {"frame_size": self.size}
        for role, buffer in self.buffers.items():
            if role in roles:
                if role not in self._uploaded or not self._uploaded[role][0].contains(texels):
                    self._uploaded[role] = texels, self._upload(role, buffer, texels)
                uniforms[role] = self._uploaded[role][1]
        return uniforms

    def textures_exist(self) -> bool:
        textures = (buffer.pixels for buffer in self.buffers.values() if isinstance(buffer.pixels, Texture))
        return all(self.device.gl.IsTexture(texture.name) for texture in textures)

    def _describe(self) -> dict[str, int]:
        formats = {define: self.buffers[role].format if role in self.buffers else 0 for role, define in _DEFINES}
        return {**formats, "PACKED": self.packed}

    def _upload(self, role: str, buffer: Buffer, texels: Rect) -> Texture:
        if isinstance(buffer.pixels, Texture):
            return buffer.pixels
        if not self.packed:
            return self.device.upload(role, buffer.pixels)
        if buffer.flipped:
            texels = texels._replace(y=self.size[1] - texels.y - texels.height)
        return self.device.upload(role, pack(buffer.pixels, texels), in_texels(self.whole)[2:], texels[:2])


def in_texels(region: Rect) -> Rect:
    """The packed texels that hold a rectangle of pixels."""
    left, right = region.x // PACK, -(-(region.x + region.width) // PACK)
    return Rect(left, region.y, right - left, region.height)


def in_pixels(texels: Rect) -> Rect:
    return Rect(texels.x * PACK, texels.y, texels.width * PACK, texels.height)


def pack(pixels: Array, texels: Rect) -> Array:
    """Every four pixels of n bytes as one texel of n words: a view of contiguous `pixels`, if the width allows."""
    height, width, channels = pixels.shape
    if width % PACK == 0:
        return np.ndarray((height, width // PACK, channels), np.uint32, pixels)[texels.slices]
    words, part = np.zeros((texels.height, texels.width, channels), np.uint32), pixels[in_pixels(texels).slices]
    unpack(words)[:, : part.shape[1]] = part
    return words


def unpack(words: Array) -> Array:
    return words.view(np.uint8).reshape(len(words), -1, words.shape[2])
