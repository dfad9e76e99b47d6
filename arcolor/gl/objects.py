"""The textures, targets and rectangles that passes are given."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import moderngl
import numpy as np

Size = tuple[int, int]
Array = np.ndarray[Any, Any]

FORMATS = {np.uint8: "f1", np.uint16: "nu2", np.uint32: "u4", np.float16: "f2", np.float32: "f4"}
_DTYPES = {name: dtype for dtype, name in FORMATS.items()}


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)

    def union(self, other: "Rect") -> "Rect":
        if not (self.width and other.width):
            return self if self.width else other
        x, y = min(self.x, other.x), min(self.y, other.y)
        right, top = max(self.x + self.width, other.x + other.width), max(self.y + self.height, other.y + other.height)
        return Rect(x, y, right - x, top - y)

    def contains(self, other: "Rect") -> bool:
        return (
            self.x <= other.x <= self.x + self.width - other.width
            and self.y <= other.y <= self.y + self.height - other.height
        )


class Texture(NamedTuple):
    """Any 2D texture, ours or the host's, as a value for a sampler uniform."""

    name: int
    linear: bool = False


@dataclass(frozen=True)
class Target:
    """Textures of ours that a pass can write, one for each of its outputs."""

    framebuffer: moderngl.Framebuffer
    textures: tuple[Texture, ...]

    @property
    def size(self) -> Size:
        return self.framebuffer.size

    @property
    def texture(self) -> Texture:
        return self.textures[0]

    def read(self, output: int = 0) -> Array:
        """Wait for the GPU, and return the texels of one output as (height, width, 4) floats."""
        data = self.framebuffer.read(components=4, attachment=output, dtype="f4")
        return np.frombuffer(data, np.float32).reshape(*self.size[::-1], 4)

    def read_stored(self, region: Rect, channels: int) -> Array:
        """Wait for the GPU, and return a part of the first output in its own type."""
        dtype = self.framebuffer.color_attachments[0].dtype
        pixels = np.empty((region.height, region.width, channels), _DTYPES[dtype])
        self.framebuffer.read_into(pixels, viewport=region, components=channels, dtype=dtype)
        return pixels


@dataclass(frozen=True)
class HostTarget:
    """A part of the host's framebuffer."""

    name: int
    viewport: Rect
