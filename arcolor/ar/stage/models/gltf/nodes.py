"""Reads a glTF file's nodes, and the channels that move them."""

import re
from collections.abc import Iterator

import numpy as np

from arcolor.ar.stage.models.gltf.animation import Channel, Skeleton
from arcolor.ar.stage.models.gltf.extensions import ANIMATION_POINTER
from arcolor.ar.stage.models.gltf.file import AT_REST, GltfFile, Json
from arcolor.arrays import Array


def read_skeleton(document: Json, root: Array) -> Skeleton:
    """`root` is a matrix for the whole scene."""
    nodes: list[Json] = document.get("nodes", [])
    children = {child for node in nodes for child in node.get("children", ())}
    roots = [index for index in range(len(nodes)) if index not in children]
    if document.get("scenes"):
        roots = document["scenes"][document.get("scene", 0)].get("nodes", [])
    parents: dict[int, int | None] = {}
    waiting: list[tuple[int, int | None]] = [(each, None) for each in roots]
    for node, parent in waiting:
        if node in parents:
            raise ValueError("a node is in the scene twice")
        parents[node] = parent
        waiting += [(child, node) for child in nodes[node].get("children", ())]
    transforms = {path: np.array([node.get(path, rest) for node in nodes], float) for path, rest in AT_REST.items()}
    matrices = np.array([node.get("matrix", np.eye(4).ravel()) for node in nodes], float).reshape(-1, 4, 4)
    return Skeleton(parents, transforms, matrices.transpose(0, 2, 1), root)


def read_channels(file: GltfFile, animation: Json) -> Iterator[Channel]:
    for channel in animation.get("channels", ()):
        target, sampler = target_of(channel), animation["samplers"][channel["sampler"]]
        if "node" in target and target["path"] in (*AT_REST, "weights"):
            times, kind = file.array(sampler["input"])[:, 0].astype(float), sampler.get("interpolation", "LINEAR")
            values = file.array(sampler["output"]).reshape(len(times) * (3 if kind == "CUBICSPLINE" else 1), -1)
            yield Channel(target["node"], target["path"], times, values.astype(float), kind)


def target_of(channel: Json) -> Json:
    """Returns the channel's node and path, which it may give as a pointer."""
    target: Json = channel["target"]
    found = re.fullmatch(
        r"/nodes/(\d+)/(\w+)", target.get("extensions", {}).get(ANIMATION_POINTER, {}).get("pointer", "")
    )
    return {"node": int(found[1]), "path": found[2]} if found else target
