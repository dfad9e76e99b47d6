"""A glTF file's materials and textures."""

import functools
import io
import math
from typing import Any

import numpy as np
from PIL import Image

from arcolor.ar.stage.material import TRILINEAR, Glass, Map, Material
from arcolor.ar.stage.models.gltf.extensions import BASIS, IMAGE_FORMATS, ktx2_error
from arcolor.ar.stage.models.gltf.file import GltfFile, Json
from arcolor.ar.stage.models.textures import texels
from arcolor.arrays import Array

_CLAMP, _MIRROR, _NEAREST = 33071, 33648, 9728
_MINIFYING = 9728, 9729, 9984, 9985, 9986, 9987
_VOLUME = "KHR_materials_volume"
_KTX2_MAGIC = b"\xabKTX 20"


class Materials:
    def __init__(self, file: GltfFile) -> None:
        self._file = file
        self._material, self._image = functools.cache(self._read), functools.cache(self._read_image)

    def get(self, index: int | None, scale: float) -> Material:
        """`scale` is that of the node, which a volume's thickness takes."""
        has_volume = index is not None and _VOLUME in self._file.json["materials"][index].get("extensions", {})
        return self._material(index, float(f"{scale:.2g}") if has_volume else 1)

    def _read(self, index: int | None, scale: float) -> Material:
        given: Json = {} if index is None else self._file.json["materials"][index]
        more = {name.removeprefix("KHR_materials_"): each for name, each in given.get("extensions", {}).items()}
        metal, glossy = given.get("pbrMetallicRoughness", {}), more.get("pbrSpecularGlossiness")
        if glossy is None:
            base, factor, finish = metal, "baseColor", metal.get("metallicRoughnessTexture")
        else:
            base, factor, finish = glossy, "diffuse", glossy.get("specularGlossinessTexture")
        uses = {"colour": base.get(f"{factor}Texture"), "finish": finish}
        uses |= {name: given.get(f"{name}Texture") for name in ("normal", "occlusion", "emissive")}
        specular = more.get("specular", {}) if glossy is None else {}
        uses |= {"specular": specular.get("specularTexture"), "reflectance": specular.get("specularColorTexture")}
        red, green, blue, alpha = map(float, base.get(f"{factor}Factor", (1, 1, 1, 1)))
        mode: Any = {"MASK": "MASK", "BLEND": "BLEND"}.get(given.get("alphaMode", ""), "OPAQUE")
        clear, volume = more.get("transmission", {}), more.get("volume", {})
        # With no material glTF asks for rough white metal, but exporters mean plain paint.
        metallic = float(metal.get("metallicFactor", index is not None))
        glass = None if "unlit" in more or (metallic >= 1 and not finish) else _glass(more, scale)
        if glass:
            uses |= {"transmission": clear.get("transmissionTexture"), "thickness": volume.get("thicknessTexture")}
        strength = float(more.get("emissive_strength", {}).get("emissiveStrength", 1))
        return Material(
            colour=(red, green, blue, alpha),
            metallic=metallic,
            roughness=float(metal.get("roughnessFactor", 1)),
            specular=float(specular.get("specularFactor", 1)),
            reflectance=tuple(_head_on(more) * each for each in _rgb(specular, "specularColor", 1)),
            glossy=None if glossy is None else (*_rgb(glossy, "specular", 1), float(glossy.get("glossinessFactor", 1))),
            emissive=tuple(strength * each for each in _rgb(given, "emissive", 0)),
            normal_scale=float((uses["normal"] or {}).get("scale", 1)),
            occlusion_strength=float((uses["occlusion"] or {}).get("strength", 1)),
            maps={name: self._map(use) for name, use in uses.items() if use},
            alpha=mode,
            cutoff=float(given.get("alphaCutoff", 0.5)),
            unlit="unlit" in more,
            two_sided=bool(given.get("doubleSided")) and not (glass and glass.thickness),  # A volume has no inner side.
            glass=glass,
        )

    def _map(self, use: Json) -> Map:
        texture = self._file.json["textures"][use["index"]]
        extensions = texture.get("extensions", {})
        choices = [extensions[name] for name in IMAGE_FORMATS if name in extensions] + [texture]
        if BASIS in extensions and "source" not in choices[0]:
            raise ktx2_error(self._file.path)
        pixels = self._image(choices[0]["source"])
        sampler = self._file.json["samplers"][texture["sampler"]] if "sampler" in texture else {}
        moved = use.get("extensions", {}).get("KHR_texture_transform", {})
        cos, sin = math.cos(moved.get("rotation", 0)), math.sin(moved.get("rotation", 0))
        transform, first = np.zeros((2, 5)), 2 * min(moved.get("texCoord", use.get("texCoord", 0)), 1)
        transform[:, first : first + 2] = np.array([[cos, sin], [-sin, cos]]) * moved.get("scale", (1, 1))
        transform[:, 4] = moved.get("offset", (0, 0))
        across, down = sampler.get("wrapS"), sampler.get("wrapT")
        for axis, wrap in enumerate((across, down)):
            if wrap == _MIRROR:  # Which is to repeat the picture beside its mirror image.
                pixels = np.concatenate([pixels, np.flip(pixels, 1 - axis)], 1 - axis)
                transform[axis] /= 2
        minifying = int(sampler["minFilter"]) if sampler.get("minFilter") in _MINIFYING else TRILINEAR
        repeats = across != _CLAMP, down != _CLAMP
        return Map(pixels, transform, repeats, sampler.get("magFilter") != _NEAREST, minifying)

    def _read_image(self, index: int) -> Array:
        file, image = self._file, self._file.json["images"][index]
        data = file.bytes_at(image["uri"]) if "uri" in image else file.view(image["bufferView"])
        if bytes(data[: len(_KTX2_MAGIC)]) == _KTX2_MAGIC:
            raise ktx2_error(file.path)
        return texels(file.path, Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "WEBP", "AVIF"]))


def _glass(extensions: Json, scale: float) -> Glass | None:
    transmission = float(extensions.get("transmission", {}).get("transmissionFactor", 0))
    volume = extensions.get("volume", {})
    if transmission <= 0:
        return None
    thickness = max(float(volume.get("thicknessFactor", 0)), 0) * scale
    distances = thickness / (float(volume.get("attenuationDistance", 0)) or math.inf)
    red, green, blue = np.clip(volume.get("attenuationColor", (1, 1, 1)), 0, 1) ** abs(distances)
    ior = max(float(extensions.get("ior", {}).get("ior", 1.5)), 1)
    return Glass(min(transmission, 1), ior, thickness, (red, green, blue))


def _head_on(extensions: Json) -> float:
    """Returns Fresnel's reflectance at normal incidence. An index of 0 stands for infinity, and so gives 1."""
    ior = max(float(extensions.get("ior", {}).get("ior", 1.5)), 0)
    return ((ior - 1) / (ior + 1)) ** 2


def _rgb(given: Json, name: str, usual: float) -> tuple[float, float, float]:
    red, green, blue = map(float, given.get(f"{name}Factor", [usual] * 3))
    return red, green, blue
