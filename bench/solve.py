"""Times `ar.solve` beside pycolmap, and on a clip ten times as long: solve.py CLIP

pycolmap is under the GPL in part, so it is no dependency. Without it, only arcolor is timed.
"""

import importlib.util
import sys
import tempfile
import time
from pathlib import Path

from arcolor import ar
from arcolor.arrays import Array
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading
from arcolor.media.stills.formats import write_still

EVERY = 5  # pycolmap is given one frame in so many.


def ours(frames: list[Array]) -> float:
    start = time.process_time()
    estimates = ar.solve(frames, occlusion=False)
    seconds = time.process_time() - start
    solved = sum(each.pose is not None for each in estimates)
    print(f"arcolor: {seconds:.1f} CPU seconds, {solved} of {len(frames)} frames")
    return seconds


def theirs(frames: list[Array]) -> float:
    pycolmap = importlib.import_module("pycolmap")
    pycolmap.logging.minloglevel = 3
    with tempfile.TemporaryDirectory() as name:
        (images := Path(name, "images")).mkdir()
        for number, frame in enumerate(frames):
            write_still(images / f"{number:05d}.png", frame)
        start, database = time.process_time(), Path(name, "database.db")
        pycolmap.extract_features(database, images, camera_mode=pycolmap.CameraMode.SINGLE)
        pycolmap.match_sequential(database)
        models = pycolmap.incremental_mapping(database, images, name)
        seconds = time.process_time() - start
    solved = max((each.num_reg_images() for each in models.values()), default=0)
    print(f"pycolmap: {seconds:.1f} CPU seconds, {solved} of {len(frames)} frames")
    return seconds


def main() -> None:
    clip = open_clip(Path(sys.argv[1]), Reading())
    frames = [each.pixels for each in clip.read(range(clip.count))]
    once = ours(frames)
    if importlib.util.find_spec("pycolmap"):
        print(f"arcolor is {theirs(frames[::EVERY]) / once:.1f} times as fast.")
    print(f"Played there and back five times, it takes {ours((frames + frames[::-1]) * 5) / once:.1f} times as long.")


if __name__ == "__main__":
    main()
