"""Decodes a model's textures, and brings them down to a size that is enough for the demo."""

from pathlib import Path

import numpy as np
from PIL import Image

from arcolor.ar.stage.models.references import References
from arcolor.arrays import Array
from arcolor.errors import MediaError
from arcolor.media.colour.curves import encoded
from arcolor.media.picture import LARGEST, Reading, as_integers
from arcolor.media.stills.formats import read_picture

_LARGEST_KEPT = 2048  # Texels a side.
_FORMATS = "PNG", "JPEG", "WEBP", "AVIF", "BMP", "TIFF", "GIF", "DDS", "PSD", "PPM", "TGA"


def texels(model: Path, image: Image.Image) -> Array:
    """RGBA bytes, from an image that has not been decoded yet."""
    if max(image.size) > LARGEST:
        raise MediaError(f"{model} has a texture of {image.width}x{image.height}, but the limit is {LARGEST} a side.")
    image.draft(None, (_LARGEST_KEPT, _LARGEST_KEPT))
    if image.mode.startswith("I"):
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    image = image.convert("RGBA")
    if (factor := -(-max(image.size) // _LARGEST_KEPT)) > 1:  # Band by band, as alpha need not be coverage.
        image = Image.merge("RGBA", [band.reduce(factor) for band in image.split()])
    return np.asarray(image)


class TextureFiles:
    """The textures of OBJ and PLY files, which are often passed around without them. Each is read once."""

    def __init__(self, model: Path, references: References, warnings: list[str]) -> None:
        self._model, self._references, self._warnings = model, references, warnings
        self._read: dict[Path, Array] = {}

    def read(self, name: str, start: Path | None = None) -> Array | None:
        """With a warning in place of one that cannot be had."""
        file = self._references.find(name, start)
        if file is None:
            self._warnings.append(f"{self._model} is shown without its texture {name}, which is missing.")
            return None
        if file not in self._read:
            try:
                with _opened(file) as image:
                    self._read[file] = texels(self._model, image)
            except (OSError, ValueError, SyntaxError, NotImplementedError, Image.DecompressionBombError):
                self._warnings.append(
                    f"{self._model} is shown without its texture {file}, which is damaged or in an unknown format."
                )
                return None
        return self._read[file]


def _opened(file: Path) -> Image.Image:
    """Pillow reads neither of the formats that hold linear light, so those are encoded as sRGB first."""
    if file.suffix.lower() not in (".exr", ".hdr"):
        return Image.open(file, formats=_FORMATS)
    try:
        picture = read_picture(file, Reading())
    except MediaError as error:
        raise ValueError(error) from error
    light = np.nan_to_num(picture.pixels).clip(0, 1)
    alpha = light[..., 3:] if picture.has_alpha else np.ones_like(light[..., :1])
    colours = encoded(np.minimum(light[..., :3] / np.maximum(alpha, 1e-4), 1), np.uint8)
    return Image.fromarray(np.dstack([colours, as_integers(alpha, np.uint8)]))
