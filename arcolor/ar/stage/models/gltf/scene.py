"""A glTF file's scene, as a model."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from arcolor.ar.stage.material import PLAIN
from arcolor.ar.stage.mesh import Y_UP_TO_Z_UP, Model, Part, Shape
from arcolor.ar.stage.models.gltf.animation import Binding, Channel, KeyframeAnimation, NodePoses, Skeleton, Skin
from arcolor.ar.stage.models.gltf.extensions import INSTANCING, VISIBILITY
from arcolor.ar.stage.models.gltf.file import GltfFile, Json
from arcolor.ar.stage.models.gltf.geometry import Geometry, instanced, is_surface, read_geometry, triangle_count
from arcolor.ar.stage.models.gltf.materials import Materials
from arcolor.ar.stage.models.gltf.nodes import read_channels, read_skeleton, target_of
from arcolor.ar.stage.models.limits import check_triangles
from arcolor.arrays import Array
from arcolor.errors import ArgumentError, MediaError

_CHECKED_POSES = 9


def read_gltf(path: Path, animation: str | None, *, still: bool) -> Model:
    """Returns it with the animation that is named, or else with those that `_chosen_channels` finds."""
    try:
        file = GltfFile(path)
        model = _model(file, [] if still else _chosen_channels(file, animation))
        return replace(model, files=file.references.found, warnings=file.warnings)
    except ArgumentError:
        raise
    except (
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
        OSError,
        RecursionError,
        OverflowError,
        struct.error,
    ) as error:
        raise MediaError(f"{path} is damaged, or is not valid glTF ({type(error).__name__}: {error}).") from error


def _model(file: GltfFile, channels: list[Channel]) -> Model:
    skeleton, materials = read_skeleton(file.json, Y_UP_TO_Z_UP), Materials(file)
    primitives = list(_primitives(file.json, skeleton))
    check_triangles(file.path, sum(_drawn_triangles(file.json, *each) for each in primitives))
    if not primitives:
        return Model([])
    duration = max((float(channel.times[-1]) for channel in channels), default=0)
    moments = np.linspace(0, duration, _CHECKED_POSES) if duration > 0 else [0]
    poses = [skeleton.posed(channels, seconds) for seconds in moments]
    if channels and not all(np.isfinite(each).all() for pose in poses for each in (pose[0], *pose[1].values())):
        raise ValueError("its animation has keys that are not numbers")
    parts, bindings = [], []
    for node, primitive in primitives:
        geometry = read_geometry(file, primitive)
        scale = max(abs(np.linalg.det(pose.to_world[node])) for pose in poses) ** (1 / 3)
        if instancing := _instancing(file.json, node):
            geometry, scale = instanced(file, geometry, instancing), scale * _usual_scale(file, instancing)
        if not len(geometry.triangles):
            continue
        binding, material = _binding(file, node, geometry), materials.get(primitive.get("material"), scale)
        for pose in poses[1:2]:  # Weights that do not fit the morph targets fail now, and not while it plays.
            binding.shape(pose)
        triangles = _facing_outwards(geometry.triangles, binding, poses)
        part = Part(*binding.shape(poses[0]), triangles, *_colours_and_uvs(primitive, geometry), material)
        if "normal" in material.maps and {"NORMAL", "TANGENT"} <= set(primitive["attributes"]):
            part = replace(part, tangents=binding.tangents(poses[0], geometry.attributes["TANGENT"]))
        parts.append(part)
        bindings.append(binding)
    return Model(parts, KeyframeAnimation(skeleton, channels, bindings, duration) if duration > 0 else None)


def _primitives(document: Json, skeleton: Skeleton) -> Iterator[tuple[int, Json]]:
    """Those that are drawn, each with its node."""
    hidden = set()
    for index, parent in skeleton.parents.items():
        node = document["nodes"][index]
        if parent in hidden or not node.get("extensions", {}).get(VISIBILITY, {}).get("visible", True):
            hidden.add(index)
        elif "mesh" in node:
            yield from ((index, each) for each in document["meshes"][node["mesh"]]["primitives"] if is_surface(each))


def _instancing(document: Json, node: int) -> Json | None:
    instancing: Json | None = document["nodes"][node].get("extensions", {}).get(INSTANCING)
    return instancing if instancing and instancing.get("attributes") else None


def _usual_scale(file: GltfFile, instancing: Json) -> float:
    """The instances share one material, so glass takes its thickness from the median one."""
    if "SCALE" not in instancing["attributes"]:
        return 1.0
    return float(np.median(np.abs(file.array(instancing["attributes"]["SCALE"]).astype(float).prod(axis=1))) ** (1 / 3))


def _drawn_triangles(document: Json, node: int, primitive: Json) -> int:
    copies = 1
    if instancing := _instancing(document, node):
        copies = max(document["accessors"][index]["count"] for index in instancing["attributes"].values())
    return copies * triangle_count(document, primitive)


def _facing_outwards(triangles: Array, binding: Binding, poses: list[NodePoses]) -> Array:
    """A mirroring transform turns triangles over. One pose cannot tell, since a node may start from a scale of 0."""
    handedness = np.sum([binding.handedness(pose) for pose in poses], axis=0)
    return np.where(handedness[triangles].sum(axis=1, keepdims=True) < 0, triangles[:, ::-1], triangles)


def _colours_and_uvs(primitive: Json, geometry: Geometry) -> tuple[Array, Array]:
    attributes, count = geometry.attributes, len(geometry.attributes["POSITION"])
    colours = np.full((count, 4), 1.0 if "material" in primitive else PLAIN)
    if "COLOR_0" in attributes:
        colours[:, : attributes["COLOR_0"].shape[1]] = attributes["COLOR_0"]
    return colours, np.hstack([attributes.get(f"TEXCOORD_{index}", np.zeros((count, 2))) for index in (0, 1)])


def _binding(file: GltfFile, index: int, geometry: Geometry) -> Binding:
    node, attributes = file.json["nodes"][index], geometry.attributes
    rest = Shape(attributes["POSITION"].astype(np.float32), attributes["NORMAL"].astype(np.float32))
    weights = node.get("weights") or file.json["meshes"][node["mesh"]].get("weights") or [0] * len(geometry.targets)
    skin = _skin(file, file.json["skins"][node["skin"]], attributes) if "skin" in node else None
    return Binding(index, rest, geometry.targets, np.array(weights, float), skin)


def _skin(file: GltfFile, given: Json, attributes: dict[str, Array]) -> Skin | None:
    if "JOINTS_0" not in attributes:
        return None
    binds = file.array(given["inverseBindMatrices"]) if "inverseBindMatrices" in given else np.eye(4)
    binds = binds.reshape(-1, 4, 4).transpose(0, 2, 1)[: len(given["joints"])]
    joints, weights = (
        np.hstack([attributes[name] for name in sorted(attributes) if name.startswith(kind)])
        for kind in ("JOINTS", "WEIGHTS")
    )
    weights = (weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)).astype(np.float32)
    joints = np.where(weights > 0, joints.astype(int), 0)  # Exporters leave any number where the weight is 0.
    return Skin(np.array(given["joints"]), binds, joints, weights)


def _chosen_channels(file: GltfFile, name: str | None) -> list[Channel]:
    """With no name, the first animation plays, and so does each later one that moves only other nodes.

    Blender writes a scene's motion as one animation for each object, while a character's gaits share their nodes.
    """
    if name is not None:
        return list(read_channels(file, _named(file, name)))
    chosen: list[Channel] = []
    for animation in file.json.get("animations", ()):
        moved = {each.node for each in chosen}
        if moved.isdisjoint(target_of(each).get("node") for each in animation.get("channels", ())):
            chosen += read_channels(file, animation)
    return chosen


def _named(file: GltfFile, name: str) -> Json:
    """An animation with no name goes by its number."""
    animations = {each.get("name") or str(index): each for index, each in enumerate(file.json.get("animations", ()))}
    found: Json | None = animations.get(name) or {key.lower(): each for key, each in animations.items()}.get(
        name.lower()
    )
    if found is None:
        raise ArgumentError(f"{file.path} has no animation {name}. It has {', '.join(animations) or 'none'}.")
    return found
