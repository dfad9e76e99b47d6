"""Writes a camera file."""

import base64
import itertools
import json
import os
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from arcolor.ar.camera_file.conventions import SURFACE, VERSION, to_gltf
from arcolor.ar.estimate import Estimate, checked_estimates
from arcolor.ar.lens import Lens
from arcolor.arrays import Array
from arcolor.errors import ArgumentError
from arcolor.media.files import check_not_foreign, check_writable, writing
from arcolor.media.replacing import replacing

SUFFIXES = ".gltf", ".glb"
_SIGNATURES = 12  # This many frames, from all through the clip, are enough to know it again.


def check_destination(path: Path) -> None:
    """A camera may replace an earlier one, but not a model, nor a camera that another program has saved again."""
    check_writable(path, SUFFIXES)
    check_not_foreign(path, rb'^glTF|"asset"', rb'"generator": "arcolor".*"extras": \{"arcolor"', "Saving the camera")


def save_camera(path: str | os.PathLike[str], estimates: Sequence[Estimate]) -> None:
    """Saves the estimates' geometry. A frame that was not solved holds the pose before it."""
    check_destination(path := Path(path))
    estimates = checked_estimates("estimates", estimates)
    solved = [(each, each.spot) for each in estimates if each.spot]
    if not solved:
        raise ArgumentError("No frame is solved, so there is no camera to save.")
    # A tracker refines its lens and its metres as it goes, so the last are those of the glTF camera.
    (last, spot), (held, held_spot), cameras = solved[-1], solved[0], []
    for each in estimates:
        held, held_spot = (each, each.spot) if each.spot else (held, held_spot)
        cameras.append(to_gltf(held_spot.pose, held.lens, last.lens.focal, spot.metres))
    turns = Rotation.from_matrix([each.rotation for each in cameras]).as_quat()
    turns[1:] *= np.cumprod(np.where((turns[1:] * turns[:-1]).sum(axis=1) < 0, -1, 1))[:, None]
    places = np.array([each.position for each in cameras])
    corners = np.array([[-1, 0, -1], [-1, 0, 1], [1, 0, 1], [-1, 0, -1], [1, 0, 1], [1, 0, -1]])
    arrays = np.array([[each.seconds] for each in estimates]), places, turns, SURFACE * spot.metres * corners
    extras = {
        "version": VERSION,
        "size": last.lens.size,
        "matrix": last.lens.matrix.tolist(),
        "distortion": last.lens.distortion.tolist(),
        "spot": [spot.metres, spot.scale, spot.measured_by or ""],
        "edges": spot.edges.round(4).tolist(),
        "frames": [[each.state, each.description, round(each.error, 3)] for each in estimates],
        "points": [] if last.points is None else last.points.astype(float).round(3).tolist(),
        "distance": float(np.linalg.norm(places, axis=1).mean()),
        "earlier": _earlier_values(estimates),
        "signatures": _signatures(estimates),
    }
    document, data = _document(last.lens, [each.astype("<f4") for each in arrays], extras)
    with replacing(path) as draft, writing(path):
        draft.write_bytes(_glb(document, data) if path.suffix.lower() == ".glb" else _gltf(document, data))


def _earlier_values(estimates: Sequence[Estimate]) -> dict[str, list[float]]:
    """Returns the lens, metres and scale of each solved frame after which they change, by its number."""
    values = [
        (index, [*each.lens.matrix.ravel().tolist(), *each.lens.distortion.tolist(), each.spot.metres, each.spot.scale])
        for index, each in enumerate(estimates)
        if each.spot
    ]
    return {str(index): now for (index, now), (_, then) in itertools.pairwise(values) if now != then}


def _signatures(estimates: Sequence[Estimate]) -> dict[str, str]:
    indices = np.linspace(0, len(estimates) - 1, _SIGNATURES).round().astype(int).tolist()
    return {str(index): each.tobytes().hex() for index in indices if (each := estimates[index].signature) is not None}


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
