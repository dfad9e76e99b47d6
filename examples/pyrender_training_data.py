"""Renders an object onto photographs, with a mask for each: python pyrender_training_data.py PHOTO_FOLDER OUT_FOLDER

pyrender ends the EGL display whenever a renderer is deleted. arcolor notices, and carries on.
"""

import os
import sys
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image

import arcolor

if sys.platform == "linux":
    os.environ.setdefault("PYOPENGL_PLATFORM", "egl")
vars(np).setdefault("infty", np.inf)  # pyrender 0.1.45 still uses this name.
import pyrender  # noqa: E402

SIDE = 192


def render(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A grey box at any angle, and where it is."""
    scene = pyrender.Scene(bg_color=(0, 0, 0, 0), ambient_light=(0.25, 0.25, 0.25))
    paint = pyrender.MetallicRoughnessMaterial(baseColorFactor=(0.6, 0.6, 0.6, 1.0), metallicFactor=0.0)
    box = pyrender.Mesh.from_trimesh(trimesh.creation.box(), material=paint, smooth=False)
    scene.add(box, pose=trimesh.transformations.random_rotation_matrix(rng.random(3)))
    away = np.eye(4)
    away[2, 3] = 3
    scene.add(pyrender.PerspectiveCamera(yfov=0.65), pose=away)
    scene.add(pyrender.DirectionalLight(intensity=2.0), pose=away)
    renderer = pyrender.OffscreenRenderer(SIDE, SIDE)
    rgba, depth = renderer.render(scene, flags=pyrender.RenderFlags.RGBA)
    renderer.delete()
    return rgba, depth > 0


photographs, out = map(Path, sys.argv[1:])
out.mkdir(exist_ok=True)
rng = np.random.default_rng(0)
for path in sorted(photographs.iterdir()):
    photograph, (rgba, covered) = Image.open(path), render(rng)
    x, y = (int(rng.integers(-SIDE // 4, side - SIDE * 3 // 4)) for side in photograph.size)
    picture = arcolor.composite(photograph, arcolor.Input(rgba, premultiplied=True), at=(x, y))
    label = Image.new("1", photograph.size)
    label.paste(Image.fromarray(covered), (x, y))
    Image.fromarray(picture).save(out / f"{path.stem}.png")
    label.save(out / f"{path.stem}.mask.png")
