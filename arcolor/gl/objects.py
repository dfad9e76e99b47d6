"""The textures, targets and rectangles that passes are given."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import moderngl
import numpy as np

Size = tuple[int, int]
Array = np.ndarray[Any, Any]


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)

    def grown(self, margin: int, within: Size) -> "Rect":
        x, y = max(self.x - margin, 0), max(self.y - margin, 0)
        right, bottom = min(self.x + self.width + margin, within[0]), min(self.y + self.height + margin, within[1])
        return Rect(x, y, right - x, bottom - y)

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
    def dtype(self) -> str:
        return self.framebuffer.color_attachments[0].dtype

    @property
    def texture(self) -> Texture:
        return self.textures[0]

    def as_uniforms(self, prefix: str, *, linear: bool = False) -> dict[str, Any]:
        """For samplers that are numbered from 0."""
        return {f"{prefix}{index}": Texture(each.name, linear) for index, each in enumerate(self.textures)}

    def read(self, output: int = 0) -> Array:
        """Wait for the GPU, and return the texels of one output as (height, width, 4) floats."""
        data = self.framebuffer.read(components=4, attachment=output, dtype="f4")
        return np.frombuffer(data, np.float32).reshape(*self.size[::-1], 4)


@dataclass(frozen=True)
class HostTarget:
    """A part of the host's framebuffer."""

    name: int
    viewport: Rect
