"""The scenes that are held against Cycles. Run this, with a Blender that has NumPy, to make their pictures again."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import cv2
import numpy as np
import trimesh

HERE = Path(__file__).parent
SIZE, FOCAL, ALBEDO = (128, 96), 110.0, (0.7, 0.45, 0.25)
EYE, TARGET = np.array([0.5, -5.0, 4.6]), np.array([0.5, 0.2, 0.3])
# Windows, as --window takes them. The sun shines through the first, and the second shows only sky.
CASES = {"open": [], "sunny_window": [(-65, 35, 50, 40)], "shady_window": [(110, 40, 45, 50)]}


def thing():
    """A ball on a ring beside a box, with crevices for light to bounce in: positions, normals and triangles."""
    ball = trimesh.creation.icosphere(3, 0.5).apply_translation((-0.4, 0, 0.75))
    ring = trimesh.creation.torus(0.55, 0.2).apply_translation((-0.4, 0, 0.2))
    box = trimesh.creation.box((0.6, 1.2, 1.3)).apply_translation((0.75, 0.1, 0.65))
    box.unmerge_vertices()
    whole = trimesh.util.concatenate([ball, ring, box])
    return np.array(whole.vertices), np.array(whole.vertex_normals), np.array(whole.faces)


def sky():
    """Blue above a warm horizon, with a green patch and a sun at azimuth -60 and elevation 38."""
    azimuth, elevation = np.radians(
        np.meshgrid(np.arange(512) * 360 / 512 - 179.65, 89.65 - np.arange(256) * 180 / 256)
    )

    def near(to_azimuth, to_elevation, radius):
        a, e = np.radians([to_azimuth, to_elevation])
        cosine = np.sin(elevation) * np.sin(e) + np.cos(elevation) * np.cos(e) * np.cos(azimuth - a)
        return (cosine > np.cos(np.radians(radius)))[..., None]

    high = np.sin(elevation).clip(0)[..., None]
    radiance = (high * (0.25, 0.45, 0.9) + (1 - high) * (0.9, 0.7, 0.55)) * np.where(high > 0, 1, 0.3)
    return (radiance + near(120, 30, 18) * (0.3, 2, 0.5) + near(-60, 38, 2) * (1100, 900, 650)).astype(np.float32)


def soft_light():
    """The default: a sky that is brightest at the horizon, and a disc of 0.45 radians that gives 62% of the light."""
    azimuth, elevation = np.radians(
        np.meshgrid(np.arange(512) * 360 / 512 - 179.65, 89.65 - np.arange(256) * 180 / 256)
    )
    a, e = np.radians([-75, 66])
    disc = np.sin(elevation) * np.sin(e) + np.cos(elevation) * np.cos(e) * np.cos(azimuth - a) > np.cos(0.45)
    return np.dstack(
        [0.19 * (4 - 3 * np.abs(np.sin(elevation))) + disc * 0.62 / (np.sin(0.45) ** 2 * np.sin(e))] * 3
    ).astype(np.float32)


def camera():
    """Its rotation, with OpenCV's axes in the rows."""
    ahead = (TARGET - EYE) / np.linalg.norm(TARGET - EYE)
    return np.array([[1, 0, 0], np.cross(ahead, [1, 0, 0]), ahead])


def render(radiance, windows, output):
    """A 16-bit PNG of the square root of a quarter of the radiance, over the bare ground's; and of coverage."""
    with tempfile.TemporaryDirectory() as folder:
        # Blender has +x in the middle of the picture, where arcolor has +y.
        cv2.imwrite(f"{folder}/sky.hdr", np.roll(radiance, -radiance.shape[1] // 4, axis=1)[..., ::-1])
        given = dict(zip(("positions", "normals", "triangles"), thing(), strict=True))
        given |= {"windows": windows, "eye": EYE, "rotation": camera(), "size": SIZE, "focal": FOCAL, "albedo": ALBEDO}
        np.savez(f"{folder}/scene.npz", **given)
        command = [shutil.which("blender"), "-b", "--python-exit-code", "1", "-P", HERE.resolve() / "in_blender.py"]
        subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, env={"PATH": os.defpath})
        whole, bare, alone = (np.load(f"{folder}/{name}.npy") for name in ("whole", "bare", "alone"))
    ground = bare[SIZE[1] // 2 - 12 : SIZE[1] // 2 + 12, SIZE[0] // 2 - 16 : SIZE[0] // 2 + 16, :3].mean(axis=(0, 1))
    stored = np.dstack([np.sqrt(whole[..., :3] / ground / 4)[..., ::-1], alone[..., 3]])
    cv2.imwrite(str(output), np.rint(1023 * stored.clip(0, 1)).astype(np.uint16) * 64)


if __name__ == "__main__":
    for name, windows in CASES.items():
        render(sky(), windows, HERE / f"{name}.png")
    render(soft_light(), [], HERE / "soft_light.png")
