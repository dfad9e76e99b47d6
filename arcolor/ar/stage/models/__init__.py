"""Loads a user's model: glTF, GLB, OBJ, STL or PLY."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from arcolor.ar.stage.mesh import Y_UP_TO_Z_UP, Model, face_normals, stood_up, turned
from arcolor.errors import ArgumentError, MediaError
from arcolor.media.files import check_readable

_GLTF, _OTHERS = (".gltf", ".glb"), (".obj", ".stl", ".ply")
SUFFIXES = *_GLTF, *_OTHERS
_FURTHEST = 1e15  # Beyond this, areas overflow.
STILL = "none"  # In place of an animation's name.
# The rotation that stands a model upright, by the axis that is up in its file.
TO_Z_UP = {
    "x": np.array([[0.0, -1, 0], [0, 0, -1], [1, 0, 0]]),
    "y": Y_UP_TO_Z_UP[:3, :3],
    "z": np.eye(3),
    "-x": np.array([[0.0, 1, 0], [0, 0, -1], [-1, 0, 0]]),
    "-y": Y_UP_TO_Z_UP[:3, :3].T,
    "-z": np.diag([1.0, -1, -1]),
}


def load_model(path: Path, animation: str | None = None, up: str | None = None) -> Model:
    """`up` is the file's axis that points up, if that is not the usual one for its format."""
    check_readable(path)
    with np.errstate(all="ignore"):  # What is not a number is found by the check.
        model, turned_from, usual_up = _read(path, animation)
        _check(path, model)
    if (up or usual_up) != turned_from:
        model = turned(model, TO_Z_UP[up or usual_up] @ TO_Z_UP[turned_from].T)
    return replace(stood_up(model), files=[path, *model.files])


def _read(path: Path, animation: str | None) -> tuple[Model, str, str]:
    """Returns the model, the file's axis that the reader has turned to z, and the one that is usually up.

    Each reader is imported when it is needed, since their libraries take a while to load.
    """
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise MediaError(f"{path} must end in one of {', '.join(SUFFIXES)}.")
    if suffix in _GLTF:
        from arcolor.ar.stage.models.gltf.scene import read_gltf

        return replace(read_gltf(path, animation, still=animation == STILL), metres=1.0), "y", "y"
    if animation not in (None, STILL):
        raise ArgumentError(f"{path} has no animations, so there is none named {animation}.")
    if suffix == ".obj":
        from arcolor.ar.stage.models.obj import read_obj

        return read_obj(path), "y", "y"
    if suffix == ".ply":
        from arcolor.ar.stage.models.ply import read_ply

        model, up = read_ply(path)
        return model, "z", up
    from arcolor.ar.stage.models.stl import read_stl

    return read_stl(path), "z", "z"  # It is for printers, whose z is up.


def _check(path: Path, model: Model) -> None:
    if not model.parts:
        raise MediaError(f"{path} holds no triangles.")
    if not np.isfinite(model.shape()).all():
        raise MediaError(f"{path} is damaged: some of its vertices are not numbers.")
    poses = [model.shape(seconds).positions for seconds in model.moments(3)]
    if np.abs(poses).max() > _FURTHEST:
        raise MediaError(f"{path} is damaged: some of its vertices are absurdly far away.")
    if not any(face_normals(positions, model.triangles()).any() for positions in poses):
        raise MediaError(f"{path} holds no triangles.")
