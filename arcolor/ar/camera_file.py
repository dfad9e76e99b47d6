"""A solved camera as an animated glTF, with the surface that the object stands on.

The spot is the origin, in metres with y up. A glTF camera is a plain pinhole, so each pose is turned by the little that
puts the origin on the same pixel as the real lens does. The real lens is in the extras, so loading undoes that.
"""

import base64
import json
import os
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from arcolor.ar.estimate import FROM_Y_UP, MOST_EDGES, TO_OPENGL, Estimate, Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.models.gltf.file import GltfFile
from arcolor.arrays import Array, unit
from arcolor.errors import ArgumentError, MediaError
from arcolor.media.files import check_not_foreign, check_readable, check_writable, writing
from arcolor.media.replacing import replacing

SUFFIXES = ".gltf", ".glb"
_VERSION = 1
_SURFACE = 8.0  # Half of its side, in the spot's units.


def check_destination(path: Path) -> None:
    """A camera may replace an earlier one, but not a model, nor a camera that another program has saved again."""
    check_writable(path, SUFFIXES)
    check_not_foreign(path, rb'^glTF|"asset"', rb'"generator": "arcolor".*"extras": \{"arcolor"', "Saving the camera")


def save_camera(path: str | os.PathLike[str], estimates: Sequence[Estimate]) -> None:
    """A frame that was not solved holds the pose before it."""
    path, solved = Path(path), [each for each in estimates if each.spot]
    check_destination(path)
    if not solved or not (spot := solved[0].spot):
        raise ArgumentError("No frame is solved, so there is no camera to save.")
    lens, points, pose, cameras = solved[0].lens, solved[0].points, spot.pose, []
    for each in estimates:
        pose = each.spot.pose if each.spot else pose
        cameras.append(_in_gltf(_aimed(pose, lens, to_pinhole=True), spot.metres))
    turns = Rotation.from_matrix([each.rotation for each in cameras]).as_quat()
    turns[1:] *= np.cumprod(np.where((turns[1:] * turns[:-1]).sum(axis=1) < 0, -1, 1))[:, None]
    corners = (
        _SURFACE * spot.metres * np.array([[-1, 0, -1], [-1, 0, 1], [1, 0, 1], [-1, 0, -1], [1, 0, 1], [1, 0, -1]])
    )
    arrays = [
        np.array([[each.seconds] for each in estimates]),
        np.array([each.position for each in cameras]),
        turns,
        corners,
    ]
    extras = {
        "version": _VERSION,
        "size": lens.size,
        "matrix": lens.matrix.tolist(),
        "distortion": lens.distortion.tolist(),
        "spot": [spot.metres, spot.scale, spot.measured_by],
        "edges": spot.edges.round(4).tolist(),
        "frames": [[each.state, each.description, round(each.error, 3)] for each in estimates],
        "points": [] if points is None else points.astype(float).round(3).tolist(),
    }
    document, data = _document(lens, [each.astype("<f4") for each in arrays], extras)
    with replacing(path) as draft, writing(path):
        draft.write_bytes(_glb(document, data) if path.suffix.lower() == ".glb" else _gltf(document, data))


def load_camera(path: str | os.PathLike[str]) -> list[Estimate]:
    """Estimates with the geometry alone, for `solve` to take as `camera`."""
    check_readable(path := Path(path))
    try:
        file = GltfFile(path)
        extras = next(
            (each["extras"]["arcolor"] for each in file.json.get("cameras", ()) if "arcolor" in each.get("extras", ())),
            None,
        )
        if extras is None:
            raise MediaError(f"{path} holds no camera that arcolor solved. arcolor place --save-camera writes one.")
        if extras["version"] > _VERSION:
            raise MediaError(f"{path} is from a later arcolor. Update, or solve the clip again.")
        return _estimates(file, extras)
    except (LookupError, ValueError, TypeError, AttributeError, struct.error) as error:
        raise MediaError(f"{path} is damaged ({type(error).__name__}: {error}).") from error


def _estimates(file: GltfFile, extras: dict[str, Any]) -> list[Estimate]:
    (width, height), (metres, scale, measured_by) = extras["size"], extras["spot"]
    lens = Lens((width, height), np.reshape(extras["matrix"], (3, 3)), np.reshape(extras["distortion"], 8))
    samplers, points = file.json["animations"][0]["samplers"], np.array(extras["points"], np.float32).reshape(-1, 3)
    times, places, turns = map(file.array, (samplers[0]["input"], samplers[0]["output"], samplers[1]["output"]))
    estimates, edges = [], np.array(extras.get("edges", ()), float).reshape(-1, 3)[:MOST_EDGES]
    for (state, description, error), seconds, place, turn in zip(extras["frames"], times, places, turns, strict=True):
        rotation, position = Pose(Rotation.from_quat(turn).as_matrix(), place.astype(float)).inverse
        pose = Pose(TO_OPENGL @ rotation @ FROM_Y_UP.T, TO_OPENGL @ position / metres)
        spot = (
            None
            if state == "lost"
            else Spot(_aimed(pose, lens, to_pinhole=False), metres, scale, measured_by, edges=edges)
        )
        estimates.append(
            Estimate(lens, spot, state, float(seconds[0]), description=description, points=points, error=error)
        )
    return estimates


def _in_gltf(pose: Pose, metres: float) -> Pose:
    """From the camera to the world."""
    return Pose(TO_OPENGL @ pose.rotation @ FROM_Y_UP, TO_OPENGL @ pose.position * metres).inverse


def _aimed(pose: Pose, lens: Lens, *, to_pinhole: bool) -> Pose:
    """Beyond the frame, where a lens's polynomial goes astray, the turn is that at the frame's edge."""
    middle, ray = np.subtract(lens.size, 1) / 2, pose.position[:2] / max(pose.position[2], 1e-9)
    if to_pinhole:
        edge = np.abs(lens.rays(np.zeros(2))[:2])
        real = np.append(ray.clip(-edge, edge), 1)
        pinhole = np.append((lens.project(Pose(np.eye(3), real), np.zeros(3)) - middle) / lens.focal, 1)
    else:
        pinhole = np.append(ray.clip(-middle / lens.focal, middle / lens.focal), 1)
        real = lens.rays(pinhole[:2] * lens.focal + middle)
    axis = np.cross(unit(real), unit(pinhole)) * (1 if to_pinhole else -1)
    return Pose.from_vectors(axis, np.zeros(3)).after(pose)


def _document(lens: Lens, arrays: list[Array], extras: dict[str, Any]) -> tuple[dict[str, Any], bytes]:
    """The arrays are the times, the camera's places and turns, and the surface's corners."""
    starts, (width, height) = np.cumsum([0, *(each.nbytes for each in arrays)]).tolist(), lens.size
    view = {"aspectRatio": width / height, "yfov": 2 * np.arctan(height / 2 / lens.focal), "znear": 0.01, "zfar": 1000}
    camera = {"name": "Camera", "camera": 0, "translation": arrays[1][0].tolist(), "rotation": arrays[2][0].tolist()}
    channels = [
        {"sampler": index, "target": {"node": 0, "path": name}}
        for index, name in enumerate(("translation", "rotation"))
    ]
    accessors = [
        {
            "bufferView": index,
            "componentType": 5126,
            "count": len(each),
            "type": f"VEC{each.shape[1]}" if index else "SCALAR",
        }
        | {"min": each.min(axis=0).tolist(), "max": each.max(axis=0).tolist()}
        for index, each in enumerate(arrays)
    ]
    document = {
        "asset": {"version": "2.0", "generator": "arcolor"},
        "scene": 0,
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [camera, {"name": "Surface", "mesh": 0}],
        "cameras": [{"type": "perspective", "perspective": view, "extras": {"arcolor": extras}}],
        "meshes": [{"name": "Surface", "primitives": [{"attributes": {"POSITION": 3}}]}],
        "animations": [{"channels": channels, "samplers": [{"input": 0, "output": 1}, {"input": 0, "output": 2}]}],
        "accessors": accessors,
        "bufferViews": [
            {"buffer": 0, "byteOffset": start, "byteLength": each.nbytes}
            for start, each in zip(starts, arrays, strict=False)
        ],
        "buffers": [{"byteLength": starts[-1]}],
    }
    return document, b"".join(each.tobytes() for each in arrays)


def _gltf(document: dict[str, Any], data: bytes) -> bytes:
    document["buffers"][0]["uri"] = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    return json.dumps(document).encode()


def _glb(document: dict[str, Any], data: bytes) -> bytes:
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN\0") + data
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
