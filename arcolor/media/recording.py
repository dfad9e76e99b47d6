"""Records RGB frames: all of them to a video, or the last to a picture."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2

from arcolor.errors import MediaError
from arcolor.media import stills
from arcolor.media.files import replacing
from arcolor.media.picture import Array

_CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".mkv": "mp4v", ".avi": "MJPG"}  # Those that every OpenCV wheel has.
SUFFIXES = (*_CODECS, *stills.SUFFIXES)


@contextmanager
def recording(path: Path, size: tuple[int, int], rate: float) -> Iterator[Callable[[Array], object]]:
    """Yield the function that takes each frame. The file appears when the block ends."""
    if path.suffix.lower() not in _CODECS:
        last: dict[str, Array] = {}
        yield lambda frame: last.update(frame=frame)
        if last:
            stills.write_still(path, last["frame"])
        return
    with replacing(path) as draft:
        codec = cv2.VideoWriter.fourcc(*_CODECS[path.suffix.lower()])
        writer = cv2.VideoWriter(str(draft.resolve()), codec, round(rate, 2), size)
        try:
            if not writer.isOpened():
                raise MediaError(f"Cannot write {path}: the folder is read-only, or the codec refuses this size.")
            yield lambda frame: writer.write(cv2.cvtColor(frame, cv2.COLOR_RGB2BGR))
        finally:
            writer.release()
        # OpenCV does not report a failed write, such as to a full disk.
        check = cv2.VideoCapture(str(draft.resolve()))
        playable = check.grab()
        check.release()
        if not playable:
            raise MediaError(f"Cannot write {path}: no frame reached the disk. Is it full?")
