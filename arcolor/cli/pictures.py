"""Loads the pictures that `composite` and `compare` take."""

from argparse import Namespace

from arcolor.cli import tell
from arcolor.errors import ArgumentError
from arcolor.media import stills
from arcolor.media.files import check_writable


def load(arguments: Namespace) -> dict[str, stills.Array]:
    """By the names of `Compositor.composite`'s arguments."""
    paths = {role: path for role in ("camera", "rendered", "real", "mask") if (path := getattr(arguments, role))}
    check_writable(arguments.output, stills.SUFFIXES, paths.values())
    pictures = {
        role: (stills.read_matte if role == "mask" else stills.read_still)(path) for role, path in paths.items()
    }
    sizes = {role: f"{picture.shape[1]}x{picture.shape[0]}" for role, picture in pictures.items()}
    for role, size in sizes.items():
        if size != sizes["camera"]:
            raise ArgumentError(f"{paths[role]} is {size} but the camera is {sizes['camera']}. They must be one size.")
    if pictures["rendered"].shape[2] == 3 and not paths.keys() & {"real", "mask"}:
        tell(f"warning: {paths['rendered']} has no alpha, so it hides the whole camera picture. Pass --mask.")
    return pictures
