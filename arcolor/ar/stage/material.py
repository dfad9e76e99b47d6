"""What a surface is made of, in glTF's metallic-roughness terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from arcolor.arrays import Array
from arcolor.media.colour.curves import decoded

Colour = tuple[float, ...]
# What has no material is this linear grey.
PLAIN = 0.6
LINEAR, TRILINEAR = 0x2601, 0x2703


@dataclass(frozen=True, eq=False)
class Map:
    texels: Array
    """RGBA bytes, from the top left."""
    transform: Array = field(default_factory=lambda: np.eye(2, 5))
    """To its own (u, v), from a vertex's two pairs and 1."""
    repeats: tuple[bool, bool] = True, True
    smooth: bool = True
    """Whether it is interpolated where it is magnified."""
    minifying: int = TRILINEAR
    """OpenGL's filter for where it is minified. A palette has one without mipmaps, or its colours would bleed."""

    def at(self, uvs: Array) -> Array:
        uv = uvs @ self.transform[:, :4].T + self.transform[:, 4]
        places = np.where(self.repeats, uv % 1, uv.clip(0, 1)) * np.subtract(self.texels.shape[1::-1], 1)
        columns, rows = np.nan_to_num(places).round().astype(int).T
        return np.asarray(self.texels[rows, columns])


@dataclass(frozen=True)
class Glass:
    transmission: float = 1.0
    """The share of the diffuse light that goes through the surface instead."""
    ior: float = 1.5
    thickness: float = 0.0
    """In metres. A thin wall has none, and does not refract."""
    attenuation: Colour = 1, 1, 1
    """What passes that thickness."""


@dataclass(frozen=True, eq=False)
class Material:
    colour: Colour = 1, 1, 1, 1
    """Linear, with alpha."""
    metallic: float = 0.0
    roughness: float = 0.4
    specular: float = 1.0
    """Scales the reflection of what is not metal."""
    reflectance: Colour = 0.04, 0.04, 0.04
    """The share of light that what is not metal reflects head on, before `specular` scales it."""
    glossy: Colour | None = None
    """The specular colour and the glossiness, which take the place of `metallic` and `roughness`."""
    emissive: Colour = 0, 0, 0
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    maps: Mapping[str, Map] = field(default_factory=dict)
    """Any of colour, finish, normal, occlusion, emissive, specular, reflectance, transmission and thickness.

    Finish is metallic-roughness, or specular-glossiness. A coarse mesh may have original_normal and original_colour.
    """
    alpha: Literal["OPAQUE", "MASK", "BLEND"] = "OPAQUE"
    cutoff: float = 0.5
    unlit: bool = False
    two_sided: bool = False
    glass: Glass | None = None
    atlas_cells: int = 1
    """Along each side of the original's two maps."""

    @property
    def is_blended(self) -> bool:
        return self.alpha == "BLEND" or self.glass is not None

    @property
    def shadow_opacity(self) -> float:
        """Even clear glass casts some shadow, since it bends the light aside."""
        if not self.glass:
            return 1.0
        passed = self.glass.transmission * np.mean(np.multiply(self.colour[:3], self.glass.attenuation))
        if "transmission" in self.maps:
            passed *= self.maps["transmission"].texels[::8, ::8, 0].mean() / 255
        return float(1 - (0.6 if self.glass.thickness else 0.85) * np.clip(passed, 0, 1))

    def albedo(self, colours: Array, uvs: Array) -> Array:
        """Linear RGB and coverage, at points with these vertex colours."""
        rgba = colours * self.colour
        if "colour" in self.maps:
            texels = self.maps["colour"].at(uvs)
            rgba *= np.column_stack([decoded(texels[:, :3]), texels[:, 3] / 255])
        if self.alpha != "BLEND":
            rgba[:, 3] = rgba[:, 3] >= self.cutoff if self.alpha == "MASK" else 1
        rgba[:, 3] *= self.shadow_opacity
        return np.asarray(rgba)


UNPAINTED = Material((PLAIN, PLAIN, PLAIN, 1), two_sided=True)
