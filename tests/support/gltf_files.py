"""Writes small glTF files."""

import base64
import io
import json
from pathlib import Path

import numpy as np
from PIL import Image

TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
COMPONENTS = {"uint8": 5121, "uint16": 5123, "uint32": 5125, "float32": 5126}
SQUARE = np.float32([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]])


def uri(data):
    return "data:application/octet-stream;base64," + base64.b64encode(data).decode()


class Gltf(dict):
    def __init__(self, **fields):
        super().__init__({"asset": {"version": "2.0"}, "nodes": [{"mesh": 0}]} | fields)

    def add(self, kind, item):
        self.setdefault(kind, []).append(item)
        return len(self[kind]) - 1

    def view(self, data, **fields):
        buffer = self.add("buffers", {"uri": uri(data), "byteLength": len(data)})
        return self.add("bufferViews", {"buffer": buffer, "byteLength": len(data), **fields})

    def array(self, values, dtype=np.float32, **fields):
        values = np.array(values, dtype).reshape(len(values), -1)
        kinds = {"type": TYPES[values.shape[1]], "componentType": COMPONENTS[values.dtype.name]}
        return self.add(
            "accessors", {"bufferView": self.view(values.tobytes()), "count": len(values), **kinds, **fields}
        )

    def texture(self, texels, sampler=None, **fields):
        Image.fromarray(np.array(texels, np.uint8)).save(png := io.BytesIO(), "PNG")
        source, sampler = (
            self.add("images", {"uri": uri(png.getvalue())}),
            self.add("samplers", {"magFilter": 9728} | (sampler or {})),
        )
        return {"index": self.add("textures", {"source": source, "sampler": sampler}), **fields}

    def square(self, material=None, depth=0, **attributes):
        """Facing the camera, with a texture upright on it."""
        attributes = {
            "POSITION": SQUARE + np.array([0, 0, depth]),
            "TEXCOORD_0": SQUARE[:, :2] * (1, -1) + (0, 1),
        } | attributes
        primitive = {"attributes": {name: self.array(each) for name, each in attributes.items()}, "mode": 5}
        if material is not None:
            primitive["material"] = self.add("materials", material)
        self.setdefault("meshes", [{"primitives": []}])[0]["primitives"].append(primitive)
        return primitive

    def save(self, name="model.gltf"):
        Path(name).write_text(json.dumps(self))
        return Path(name)
