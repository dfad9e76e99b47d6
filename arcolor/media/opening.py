"""Opens any input. A file's first bytes tell its kind, and its name only where they cannot."""

import re
from pathlib import Path

from arcolor.errors import MediaError
from arcolor.media import pipes
from arcolor.media.clip import Clip
from arcolor.media.files import check_readable
from arcolor.media.picture import Reading
from arcolor.media.stills import animation, formats, heif
from arcolor.media.stills.sequences import Pattern, Sequence, Still

_MODELS = ".gltf", ".glb", ".obj", ".stl", ".ply"
# JPEG is not among the pictures, since Motion JPEG starts in the same way.
_PICTURE = re.compile(rb"\x89PNG|RIFF.{4}WEBP|\x76\x2f\x31\x01|II\*\0|MM\0\*", re.DOTALL)
_VIDEO = re.compile(rb"GIF8|\x1a\x45\xdf\xa3|RIFF.{4}AVI |.{4}ftyp(isom|mp4|qt  )", re.DOTALL)


def open_clip(path: Path, reading: Reading) -> Clip:
    if path == pipes.STANDARD:
        path = pipes.saved_input()
    if path.is_dir() or Pattern.parse(path):
        return Sequence(path, reading)
    if path.suffix.lower() in _MODELS:
        check_readable(path)
        raise MediaError(
            f"{path} is a 3D model, and not a picture. To put it into footage: arcolor place FOOTAGE MODEL -o OUT"
        )
    if _is_picture(path):
        return animation.Animation(path, reading) if animation.is_animated(path) else Still(path, reading)
    from arcolor.media.video.decoding import Video  # On macOS, loading PyAV beside OpenCV prints a warning.

    return Video(path, reading)


def _is_picture(path: Path) -> bool:
    check_readable(path)
    with path.open("rb") as file:
        head = file.read(16)
    if _PICTURE.match(head) or heif.is_heif(head):
        return True
    return path.suffix.lower() in formats.SUFFIXES and not _VIDEO.match(head)
