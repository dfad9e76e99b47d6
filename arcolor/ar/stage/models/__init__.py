"""Loads a user's model: glTF, GLB, OBJ, STL or PLY."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from arcolor.ar.stage.mesh import Model, face_normals, stood_up
from arcolor.errors import ArgumentError, MediaError
from arcolor.media.files import check_readable

_GLTF, _OTHERS = (".gltf", ".glb"), (".obj", ".stl", ".ply")
SUFFIXES = *_GLTF, *_OTHERS
_FURTHEST = 1e15  # Beyond this, areas overflow.
STILL = "none"  # In place of an animation's name.


def load_model(path: Path, animation: str | None = None) -> Model:
    check_readable(path)
    with np.errstate(all="ignore"):  # What is not a number is found by the check.
        model = _read(path, animation)
        _check(path, model)
    return replace(stood_up(model), files=[path, *model.files])


def _read(path: Path, animation: str | None) -> Model:
    """Each reader is imported when it is needed, since their libraries take a while to load."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise MediaError(f"{path} must end in one of {', '.join(SUFFIXES)}.")
    if suffix in _GLTF:
        from arcolor.ar.stage.models.gltf.scene import read_gltf

        return replace(read_gltf(path, animation, still=animation == STILL), metres=1.0)
    if animation not in (None, STILL):
        raise ArgumentError(f"{path} has no animations, so there is none named {animation}.")
    if suffix == ".obj":
        from arcolor.ar.stage.models.obj import read_obj

        return read_obj(path)
    from arcolor.ar.stage.models.stl_ply import read_stl_or_ply

    return read_stl_or_ply(path)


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
