"""Opens any input by its name."""

from pathlib import Path

from arcolor.media import stills
from arcolor.media.clip import Clip
from arcolor.media.picture import Reading
from arcolor.media.sequences import Pattern, Sequence, Still


def open_clip(path: Path, reading: Reading) -> Clip:
    if path.is_dir() or Pattern.parse(path):
        return Sequence(path, reading)
    if path.suffix.lower() in stills.SUFFIXES:
        return Still(path, reading)
    from arcolor.media.video import Video  # On macOS, loading PyAV beside OpenCV prints a warning.

    return Video(path, reading)
