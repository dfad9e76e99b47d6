"""Opens any input by its name."""

from pathlib import Path

from arcolor.media import stills
from arcolor.media.clip import Clip
from arcolor.media.picture import Reading
from arcolor.media.sequences import Pattern, Sequence, Still
from arcolor.media.video import Video


def open_clip(path: Path, reading: Reading) -> Clip:
    if path.is_dir() or Pattern.parse(path):
        return Sequence(path, reading)
    return Still(path, reading) if path.suffix.lower() in stills.SUFFIXES else Video(path, reading)
