"""Spreads work over Dask's workers, which must all see the same files.

    python dask_cluster.py stills PHOTO_FOLDER RENDER.png OUT_FOLDER
    python dask_cluster.py clip PLATE RENDER OUT_FOLDER FRAMES [flags of arcolor composite]

It starts workers on this machine, unless DASK_SCHEDULER_ADDRESS names a cluster's scheduler.
"""

import subprocess
import sys
from pathlib import Path

from distributed import Client
from PIL import Image

import arcolor

PART = 12  # Frames. Each part first follows the camera from the reference frame, so longer parts waste less.


def still(photograph: Path, render: Path, out: Path) -> None:
    """Each of a worker's threads keeps a compositor of its own."""
    picture = arcolor.composite(Image.open(photograph), Image.open(render), at=(20, 20))
    Image.fromarray(picture).save(out / f"{photograph.stem}.png")


def part(first: int, end: int, arguments: list[str]) -> None:
    """Frames of a sequence, which join with the other parts'."""
    command = [sys.executable, "-m", "arcolor", "composite", *arguments, "--frames", f"{first}:{end}"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)


if __name__ == "__main__":
    job, source, render, out = sys.argv[1], *(Path(each).resolve() for each in sys.argv[2:5])
    out.mkdir(exist_ok=True)
    with Client() as client:  # Dask spawns its workers, as OpenGL needs.
        if job == "stills":
            tasks = [client.submit(still, path, render, out) for path in sorted(source.iterdir())]
        else:
            frames, arguments = int(sys.argv[5]), [str(source), str(render), "-o", str(out), *sys.argv[6:]]
            tasks = [client.submit(part, n, min(n + PART, frames), arguments) for n in range(0, frames, PART)]
        client.gather(tasks)
