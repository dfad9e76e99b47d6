"""How large a model may be, and the textures that are brought within that."""

from pathlib import Path

import numpy as np
from PIL import Image

from arcolor.arrays import Array
from arcolor.errors import MediaError
from arcolor.media.picture import LARGEST

MOST_TRIANGLES = 1_000_000
_LARGEST_TEXTURE = 2048


def check_triangles(path: Path, count: int) -> None:
    if count > MOST_TRIANGLES:
        raise MediaError(
            f"{path} has {count:,} triangles, but the limit is {MOST_TRIANGLES:,}. Simplify it, as with Blender's "
            "Decimate modifier."
        )


def texels(path: Path, image: Image.Image) -> Array:
    """RGBA bytes, from an image that has not been decoded yet."""
    if max(image.size) > LARGEST:
        raise MediaError(f"{path} has a texture of {image.width}x{image.height}, but the limit is {LARGEST} a side.")
    image.draft(None, (_LARGEST_TEXTURE,) * 2)
    if image.mode.startswith("I"):
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    image = image.convert("RGBA")
    if (factor := -(-max(image.size) // _LARGEST_TEXTURE)) > 1:  # Band by band, as alpha need not be coverage.
        image = Image.merge("RGBA", [band.reduce(factor) for band in image.split()])
    return np.asarray(image)
