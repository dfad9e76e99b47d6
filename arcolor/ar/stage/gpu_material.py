"""A material on the GPU: its textures, and the switches and uniforms of its shaders."""

from typing import Any

import moderngl
import numpy as np

from arcolor.ar.stage.material import Glass, Map, Material

SRGB8_ALPHA8 = 0x8C43
_BRIGHTEST_DIELECTRIC = 0.2  # Even diamond reflects less than this head on, so a material that reflects more is metal.


class GpuMaterial:
    def __init__(
        self, ctx: moderngl.Context, material: Material, textures: dict[object, moderngl.Texture], metres: float
    ) -> None:
        """`textures` has those that other materials have uploaded. `metres` are in the model's unit."""
        glossy = material.glossy is not None
        if material.glossy:
            finish, self.is_metal = material.glossy, max(material.glossy[:3]) > _BRIGHTEST_DIELECTRIC
        else:
            finish = material.specular, material.roughness, material.metallic, 1
            self.is_metal = (
                material.metallic > 0 or material.specular * max(material.reflectance) > _BRIGHTEST_DIELECTRIC
            )
        flags = {"GLOSSY": glossy, "METAL": self.is_metal, "UNLIT": material.unlit, "TWO_SIDED": material.two_sided}
        flags["GLASS"], glass = material.glass is not None, material.glass or Glass(0)
        maps = [f"{name.upper()}_MAP" for name in sorted(material.maps)]
        self.switches = material.alpha, *maps, *(name for name, on in flags.items() if on)
        self.depth_switches: tuple[str, ...] = ()
        """A shadow needs only the coverage."""
        if material.alpha != "OPAQUE":
            self.depth_switches = (material.alpha, "COLOUR_MAP") if "colour" in material.maps else (material.alpha,)
        if material.glass:
            self.depth_switches += ("GLASS",)
        self.uniforms: dict[str, Any] = {
            "finish": tuple(np.clip(finish, 0, 1)),
            "reflectance": material.reflectance,
            "emissive": material.emissive,
            "cutoff": material.cutoff,
            "normal_scale": material.normal_scale,
            "occlusion_strength": material.occlusion_strength,
            "transmission": glass.transmission,
            "atlas_cells": material.atlas_cells,
            "ior": glass.ior,
            "thickness": glass.thickness / metres,
            "attenuation": glass.attenuation,
            "shadow_opacity": material.shadow_opacity,
        }
        for name, each in material.maps.items():
            is_colour = name in ("colour", "emissive", "reflectance") or (name == "finish" and glossy)
            if (key := (id(each.texels), each.repeats, each.smooth, each.minifying, is_colour)) not in textures:
                textures[key] = _uploaded(ctx, each, is_colour)
            axes, offset = np.hsplit(each.transform, [4])
            self.uniforms |= {f"{name}_map": textures[key], f"{name}_axes": axes, f"{name}_offset": offset}


def _uploaded(ctx: moderngl.Context, given: Map, is_colour: bool) -> moderngl.Texture:
    texels = np.ascontiguousarray(given.texels)
    texture = ctx.texture(texels.shape[1::-1], 4, texels, internal_format=SRGB8_ALPHA8 if is_colour else None)
    texture.build_mipmaps()
    texture.filter = given.minifying, moderngl.LINEAR if given.smooth else moderngl.NEAREST
    texture.repeat_x, texture.repeat_y = given.repeats
    return texture
