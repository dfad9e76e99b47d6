"""Reads a camera file, which another program may have written again."""

import ast
import bisect
import os
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from arcolor.ar.camera_file.conventions import SURFACE, VERSION, from_gltf
from arcolor.ar.estimate import MOST_EDGES, SIGNATURE, Estimate, Spot, State
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.models.gltf.file import GltfFile, Json
from arcolor.ar.stage.models.gltf.nodes import read_channels, read_skeleton
from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media.files import check_readable

_SAME_SCALE = 0.1  # Smoothing a path changes its distance by less than this share, and another unit by more.
_AGAIN = "Use the file as arcolor saved it, or solve the clip again."


class _Values(NamedTuple):
    """What a tracker refines as it goes."""

    lens: Lens
    metres: float
    scale: float


def load_camera(path: str | os.PathLike[str]) -> list[Estimate]:
    """Returns estimates with the geometry alone, for `solve` to take as `camera`."""
    check_readable(path := Path(path))
    try:
        file = GltfFile(path)
        node, extras = _find_camera(file)
        if extras["version"] > VERSION:
            raise MediaError(f"{path} is from a later arcolor. Update, or solve the clip again.")
        return _estimates(file, node, extras)
    except (LookupError, ValueError, TypeError, AttributeError, SyntaxError, OverflowError, struct.error) as error:
        raise MediaError(f"{path} is damaged ({type(error).__name__}: {error}).") from error


def _find_camera(file: GltfFile) -> tuple[int, Json]:
    for index, node in enumerate(file.json.get("nodes", ())):
        if "camera" in node and (extras := file.json["cameras"][node["camera"]].get("extras", {}).get("arcolor")):
            # Blender keeps what its own properties cannot hold as Python's text for it.
            return index, ast.literal_eval(extras) if isinstance(extras, str) else extras
    raise MediaError(f"{file.path} holds no camera that arcolor solved. arcolor place --save-camera writes one.")


def _estimates(file: GltfFile, node: int, extras: Json) -> list[Estimate]:
    (width, height), (metres, scale, measured_by) = map(int, extras["size"]), extras["spot"]
    last = _values((width, height), [*np.ravel(extras["matrix"]), *extras["distortion"], metres, scale])
    earlier = {int(index): _values((width, height), each) for index, each in extras.get("earlier", {}).items()}
    ends = sorted(earlier)
    stretches = [*map(earlier.__getitem__, ends), last]
    points, edges = _finite(extras["points"]).reshape(-1, 3), _finite(extras.get("edges", ())).reshape(-1, 3)
    signatures = {
        int(index): np.frombuffer(bytes.fromhex(each), np.uint8).reshape(SIGNATURE[::-1])
        for index, each in extras.get("signatures", {}).items()
    }
    times, cameras = _path(file, node, len(extras["frames"]))
    _check_scale(file, cameras, extras.get("distance"), last.metres)

    estimates, points = [], points.astype(np.float32)
    for index, (state, description, error) in enumerate(extras["frames"]):
        if state not in get_args(State):
            raise ValueError(f"frame {index} is in no known state")
        lens, metres, scale = stretches[bisect.bisect_left(ends, index)]
        pose = from_gltf(cameras[index], lens, last.lens.focal, last.metres)
        spot = None if state == "lost" else Spot(pose, metres, scale, measured_by or None, edges=edges[:MOST_EDGES])
        estimate = Estimate(lens, spot, state, times[index], description=str(description), points=points)
        estimates.append(replace(estimate, error=float(error), signature=signatures.get(index)))
    return estimates


def _values(size: Size, numbers: Sequence[float]) -> _Values:
    matrix, distortion, (metres, scale) = np.split(_finite(numbers), [9, 17])
    if min(matrix[0], matrix[4], metres, scale, *size) <= 0:
        raise ValueError("a size or a focal length is not above 0")
    return _Values(Lens(size, matrix.reshape(3, 3), distortion), float(metres), float(scale))


def _finite(numbers: Any) -> Array:
    if not np.isfinite(array := np.array(numbers, float)).all():
        raise ValueError("a number is missing")
    return array


def _path(file: GltfFile, node: int, count: int) -> tuple[list[float], list[Pose]]:
    """Returns each frame's time, and its pose from the camera to the world."""
    skeleton = read_skeleton(file.json, np.eye(4))
    channels = [each for animation in file.json.get("animations", ()) for each in read_channels(file, animation)]
    moving = [each for each in channels if np.ptp(each.values, axis=0).any()] or channels
    if not moving or any(len(each.times) != count for each in moving):
        raise MediaError(f"{file.path} no longer has one key for each of its {count} frames. {_AGAIN}")
    # Keys are taken by their numbers, since frames may share a time.
    numbered = [each._replace(times=np.arange(len(each.times))) for each in channels]
    matrices = _finite([skeleton.posed(numbered, index).to_world[node] for index in range(count)])
    poses = [Pose(each[:3, :3] / np.linalg.norm(each[:3, :3], axis=0), each[:3, 3]) for each in matrices]
    return _finite(moving[0].times).tolist(), poses


def _check_scale(file: GltfFile, cameras: Sequence[Pose], distance: float | None, metres: float) -> None:
    """A file that does not state the camera's mean distance is measured by its surface."""
    factor = 1.0
    if distance:
        factor = float(np.mean([np.linalg.norm(each.position) for each in cameras]) / distance)
    elif found := [index for index, each in enumerate(file.json["nodes"]) if each.get("name") == "Surface"]:
        primitive = file.json["meshes"][file.json["nodes"][found[0]]["mesh"]]["primitives"][0]
        to_world = read_skeleton(file.json, np.eye(4)).posed([], 0).to_world[found[0], :3, :3]
        half_side = np.abs(file.array(primitive["attributes"]["POSITION"])).max() * abs(np.linalg.det(to_world)) ** (
            1 / 3
        )
        factor = float(half_side / (SURFACE * metres))
    if not abs(factor - 1) < _SAME_SCALE:
        raise MediaError(f"{file.path} has been scaled by {factor:.3g} since it was saved in metres. {_AGAIN}")
