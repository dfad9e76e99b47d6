"""Makes the pictures in docs/: the demo's sphereflake on a real desk, seen by a warm, dim, dull camera."""

import tempfile
from pathlib import Path

import cv2
import numpy as np
from simulation import Array, Settings

import arcolor
from arcolor.cli import main as command
from arcolor.demo.scene import Sphereflake
from arcolor.gl.context import create_headless
from arcolor.media.sheet import contact_sheet
from arcolor.media.stills import read_still, write_still
from arcolor.resources import ASSETS

DOCS = Path(__file__).parent.parent / "docs"
SIZE = 480, 360


def buffers() -> dict[str, Array]:
    scene = cv2.resize(read_still(ASSETS / "photos" / "markers.jpg"), SIZE, interpolation=cv2.INTER_AREA)
    with arcolor.Compositor(ctx := create_headless(), method="none") as compositor:
        flake = compositor.layer(scene, Sphereflake(ctx, SIZE).render(0.4))[::-1]
    cover = flake[..., 3:] / 255
    shadow = cv2.GaussianBlur(cv2.ellipse(np.zeros(SIZE[::-1]), (265, 245), (105, 34), 0, 0, 360, 0.4, -1), (0, 0), 12)
    rendered = np.rint(flake[..., :3] * cover + scene * (1 - shadow[..., None]) * (1 - cover)).astype(np.uint8)
    camera = Settings(warmth=0.3, stops=-0.6, saturation=0.75)(scene)
    return {"camera": camera, "rendered": rendered, "real": scene, "mask": np.repeat(flake[..., 3:], 3, axis=2)}


def main() -> None:
    inputs = buffers()
    with tempfile.TemporaryDirectory() as folder:
        camera, rendered, real, mask = paths = [f"{folder}/{role}.png" for role in inputs]
        for path, pixels in zip(paths, inputs.values(), strict=True):
            write_still(Path(path), pixels)
        command(["compare", camera, rendered, "--real", real, "--mask", mask, "-o", str(DOCS / "methods.jpg")])
    inputs["mask"] = inputs["mask"][..., 0]
    with arcolor.Compositor(method="none") as plain, arcolor.Compositor() as matching:
        pair = {"as rendered": plain.composite(**inputs), "matched by arcolor": matching.composite(**inputs)}
    write_still(DOCS / "before-after.jpg", contact_sheet(pair))


if __name__ == "__main__":
    main()
