"""A glTF or GLB file's JSON, and the bytes and arrays that it refers to. Nothing is fetched from a network."""

import base64
import functools
import json
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from arcolor.ar.stage.models.gltf import meshopt
from arcolor.ar.stage.models.gltf.extensions import MESHOPT, check_required
from arcolor.ar.stage.models.references import References, is_absolute
from arcolor.arrays import Array
from arcolor.errors import MediaError
from arcolor.media.files import read_text

Json = dict[str, Any]

AT_REST = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}
_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_MOST_ELEMENTS, _MOST_NODES = 2**24, 50_000


class GltfFile:
    def __init__(self, path: Path) -> None:
        self.path, data = path, path.read_bytes()
        self._chunks: list[bytes] = []
        self.references = References(path)
        if data.startswith(b"glTF"):
            if struct.unpack_from("<I", data, 8)[0] > len(data):
                raise MediaError(f"{path} is damaged: it is cut short.")
            start = 12
            while start + 8 <= len(data) and len(self._chunks) < 2:
                length = struct.unpack_from("<I", data, start)[0]
                self._chunks.append(data[start + 8 : (start := start + 8 + length)])
        version = data[4] if self._chunks else 2
        try:
            self.json: Json = (
                {} if version != 2 else json.loads(self._chunks[0].rstrip(b"\0") if self._chunks else read_text(path))
            )
        except json.JSONDecodeError as error:
            raise MediaError(f"{path} is damaged: on line {error.lineno}, {error.msg}.") from error
        if not str(self.json.get("asset", {}).get("version")).startswith("2"):
            raise MediaError(f"{path} is not glTF 2, which is the only version that is supported.")
        self.warnings = check_required(path, self.json.get("extensionsRequired", ()))
        if (nodes := len(self.json.get("nodes", ()))) > _MOST_NODES:
            raise MediaError(f"{path} has {nodes:,} nodes, but the limit is {_MOST_NODES:,}. Join its objects.")
        self._buffer, self._view = functools.cache(self._read_buffer), functools.cache(self._read_view)

    def bytes_at(self, uri: str) -> bytes:
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        name = unquote(uri)
        # Some exporters do not escape a name's % sign.
        if file := self.references.find(name) or self.references.find(uri):
            return file.read_bytes()
        if is_absolute(name):
            raise MediaError(f"{self.path} refers to {uri}, but only files beside it are read, by relative names.")
        raise MediaError(f"{self.path} needs a file that is missing: {self.path.parent / name}.")

    def view(self, index: int) -> memoryview:
        return self._view(index)

    def array(self, index: int, stored: Array | None = None) -> Array:
        """An accessor's (count, components). `stored` is what Draco holds for it."""
        accessor = self.json["accessors"][index]
        shape, kind = (accessor["count"], _WIDTHS[accessor["type"]]), np.dtype(_COMPONENTS[accessor["componentType"]])
        if shape[0] > _MOST_ELEMENTS:
            raise MediaError(f"{self.path} has an array of {shape[0]:,}, but the limit is {_MOST_ELEMENTS:,}.")
        values = self._elements(accessor, shape, kind) if stored is None else stored
        if sparse := accessor.get("sparse"):
            count, places = sparse["count"], sparse["indices"]
            rows = self._elements(places, (count, 1), np.dtype(_COMPONENTS[places["componentType"]]))
            values[rows[:, 0]] = self._elements(sparse["values"], (count, shape[1]), kind)
        if accessor.get("normalized") and values.dtype.kind != "f":
            return np.maximum(values / np.iinfo(kind).max, -1)
        return values

    def _elements(self, where: Json, shape: tuple[int, int], kind: np.dtype[Any]) -> Array:
        if "bufferView" not in where:
            return np.zeros(shape, kind)
        stride = self.json["bufferViews"][where["bufferView"]].get("byteStride") or shape[1] * kind.itemsize
        data = self.view(where["bufferView"])
        return np.array(np.ndarray(shape, kind, data, where.get("byteOffset", 0), (stride, kind.itemsize)))

    def _read_view(self, index: int) -> memoryview:
        view = self.json["bufferViews"][index]
        compression = next(filter(None, map(view.get("extensions", {}).get, MESHOPT)), None)
        # A file may hold its arrays uncompressed as well, in a buffer that only a URI can name.
        if compression and "uri" not in self.json["buffers"][view["buffer"]]:
            return memoryview(meshopt.decoded(self.path, compression, bytes(self._range(compression))))
        return self._range(view)

    def _range(self, where: Json) -> memoryview:
        return memoryview(self._buffer(where["buffer"]))[where.get("byteOffset", 0) :][: where["byteLength"]]

    def _read_buffer(self, index: int) -> bytes:
        buffer = self.json["buffers"][index]
        return self.bytes_at(buffer["uri"]) if "uri" in buffer else self._chunks[1]
