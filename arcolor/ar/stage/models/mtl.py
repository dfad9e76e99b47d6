"""The materials of an OBJ file, from its MTL files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from arcolor.ar.stage.material import PLAIN, UNPAINTED, Map, Material
from arcolor.ar.stage.models.references import References
from arcolor.ar.stage.models.textures import TextureFiles
from arcolor.arrays import Array
from arcolor.media.files import read_text

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Of a map's options, some take up to three numbers, and the others take one word.
_OPTION = re.compile(
    rf"-(o|s|t|mm)((?:\s+{_NUMBER}(?=\s)){{1,3}})\s+"
    r"|-(blendu|blendv|bm|boost|cc|clamp|colorspace|imfchan|texres|type)\s+(\S+)\s+"
)


class _Definition(NamedTuple):
    file: Path
    statements: dict[str, str]
    """By their keywords, in lower case."""


def statements(text: str) -> Iterator[tuple[str, str]]:
    """The keyword and the rest of each line of an OBJ or MTL file."""
    for line in re.sub(r"\\[ \t]*\n", " ", text).split("\n"):
        if words := line.split(maxsplit=1):
            yield words[0].lower(), words[1].rstrip() if len(words) > 1 else ""


def without_comment(text: str) -> str:
    """A name may hold a # of its own, so a comment needs a space on either side."""
    return re.split(r"\s#(?:\s|$)", text)[0].strip().strip('"')


class MaterialLibrary:
    def __init__(self, model: Path, references: References) -> None:
        self._model, self._references = model, references
        self.warnings: list[str] = []
        self._textures = TextureFiles(model, references, self.warnings)
        self._definitions: dict[str, _Definition] = {}
        self._lacks_a_file = False

    def add(self, names: str) -> None:
        """From an `mtllib` statement. Spaces are meant to part the names of files, but are more often within one."""
        if file := self._references.find(names):
            self._read(file)
            return
        for name in re.split(r"(?<=\.mtl)\s+", names, flags=re.IGNORECASE):
            if file := self._references.find(name):
                self._read(file)
            elif name:
                self._lacks_a_file = True
                self.warnings.append(f"{self._model} is shown without the materials of {name}, which is missing.")

    def material(self, name: str, *, has_uv: bool) -> Material:
        definition = self._definitions.get(name) or self._definitions.get(name.casefold())
        if definition is None:
            # Blender writes (null) and None for faces with no material.
            if name not in ("", "(null)", "None") and not self._lacks_a_file:
                self.warnings.append(f"{self._model} is shown without its material {name}, which no MTL file defines.")
            return UNPAINTED
        given = definition.statements
        opacity = _opacity(given)
        colour = _numbers(given.get("kd", ""), (PLAIN,))
        material = Material(
            (*(colour[:3] if len(colour) >= 3 else colour[:1] * 3), opacity),
            alpha="BLEND" if opacity < 1 else "OPAQUE",
            two_sided=True,
        )
        colour_map, alpha_map = self._map(definition, "map_kd"), self._map(definition, "map_d")
        if not (used := colour_map or alpha_map):
            return material
        if not has_uv:
            self.warnings.append(f"{self._model} has no texture coordinates for the texture of its material {name}.")
            return material
        if colour_map:  # The format has Kd multiply the texture, but exporters write an unused grey or black there.
            material = replace(material, colour=(1, 1, 1, opacity))
        if alpha_map:
            colours = colour_map.texels if colour_map else np.full_like(alpha_map.texels, 255)
            used = replace(used, texels=_with_alpha(colours, alpha_map.texels))
            material = replace(material, alpha="MASK" if opacity == 1 and _is_cutout(used.texels[..., 3]) else "BLEND")
        return replace(material, maps={"colour": used})

    def _read(self, file: Path) -> None:
        current: dict[str, str] = {}
        for keyword, rest in statements(read_text(file)):
            if keyword == "newmtl":
                name, current = without_comment(rest), {}
                self._definitions[name] = _Definition(file, current)
                self._definitions.setdefault(name.casefold(), self._definitions[name])
            else:
                current[keyword] = rest

    def _map(self, definition: _Definition, keyword: str) -> Map | None:
        rest, options = definition.statements.get(keyword, ""), {}
        while option := _OPTION.match(rest):
            options[option[1] or option[3]] = option[2] or option[4]
            rest = rest[option.end() :]
        name = without_comment(rest)
        texels = self._textures.read(name, definition.file.parent) if name else None
        if texels is None:
            return None
        scale_u, scale_v, *_ = *_numbers(options.get("s", ""), (1,)), 1
        offset_u, offset_v, *_ = *_numbers(options.get("o", ""), (0,)), 0
        # OBJ's v runs up the picture, and ours runs down it.
        transform = np.array([[scale_u, 0, 0, 0, offset_u], [0, scale_v, 0, 0, 1 - scale_v - offset_v]])
        repeats = options.get("clamp") != "on"
        return Map(texels, transform, (repeats, repeats))


def _numbers(text: str, default: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(float(word) for word in text.replace(",", ".").split() if re.fullmatch(_NUMBER, word)) or default


def _opacity(given: dict[str, str]) -> float:
    """Tr is 1 - d. Some exporters write either the other way round, and nobody exports what cannot be seen."""
    from_tr = 1 - _numbers(given.get("tr", ""), (0,))[0]
    opacity = _numbers(given.get("d", ""), (from_tr,))[0]
    return opacity if 0 < opacity < 1 else 1


def _is_cutout(alpha: Array) -> bool:
    """Whether it is partly clear only along the edges of what is solid, as a leaf is. That needs no sorting."""
    is_solid, is_clear = alpha > 223, alpha < 32
    return bool(np.count_nonzero(~is_solid & ~is_clear) < np.count_nonzero(is_solid) / 4)


def _with_alpha(colour: Array, alpha: Array) -> Array:
    """The second picture is grey, or has an alpha channel of its own."""
    is_grey = alpha[..., 3].min() == 255
    coverage = Image.fromarray(alpha[..., 0] if is_grey else alpha[..., 3])
    return np.dstack([colour[..., :3], np.asarray(coverage.resize((colour.shape[1], colour.shape[0])))])
