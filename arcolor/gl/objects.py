"""The textures, targets and values that passes are given.

A recorded pass holds names and values by reference, so that a frame can change them without recording it again.
"""

import ctypes
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from arcolor.arrays import Array, Size

Name = ctypes.c_uint
Uniforms = Mapping[str, Any]


def ceil_divide(size: Size, by: Size) -> Size:
    return -(-size[0] // by[0]), -(-size[1] // by[1])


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


class Variable:
    """A uniform's value that changes from frame to frame."""

    def __init__(self, dtype: type[np.generic], *shape: int) -> None:
        self.values: Array = np.zeros(shape or 1, dtype)

    def set(self, value: object) -> None:
        self.values[...] = value


class Texture(NamedTuple):
    """Any 2D texture, ours or the host's, as a value for a sampler uniform."""

    name: Name
    linear: bool = False


class Target(NamedTuple):
    """A framebuffer of ours, with a texture for each output of a pass."""

    name: Name
    size: Size
    dtype: str
    textures: tuple[Texture, ...]

    @property
    def texture(self) -> Texture:
        return self.textures[0]

    def as_uniforms(self, prefix: str, *, linear: bool = False) -> dict[str, Any]:
        """For samplers that are numbered from 0."""
        return {f"{prefix}{index}": Texture(each.name, linear) for index, each in enumerate(self.textures)}

    def swap(self, other: "Target") -> None:
        swap(self.name, other.name)
        for ours, theirs in zip(self.textures, other.textures, strict=True):
            swap(ours.name, theirs.name)


class Store(NamedTuple):
    """A few vec4s that one pass computes and others read, through shaders/gl/stored.glsl."""

    place: Name | Target
    """A buffer, or a row of texels."""
    length: int

    @property
    def defines(self) -> dict[str, int]:
        return {"FEEDBACK": not isinstance(self.place, Target), "STORED": self.length}

    @property
    def uniforms(self) -> dict[str, Any]:
        return {"store": self.place.texture if isinstance(self.place, Target) else self.place}

    def swap(self, other: "Store") -> None:
        ours, theirs = self.place, other.place
        if isinstance(ours, Target) and isinstance(theirs, Target):
            ours.swap(theirs)
        else:
            assert isinstance(ours, Name)
            assert isinstance(theirs, Name)
            swap(ours, theirs)


class HostTarget:
    """A part of the host's framebuffer."""

    def __init__(self) -> None:
        self.name, self.viewport = 0, Rect(0, 0, 0, 0)


def swap(first: Name, second: Name) -> None:
    """Passes that were recorded with either now use the other, so that one frame's output is the next one's input."""
    first.value, second.value = second.value, first.value
