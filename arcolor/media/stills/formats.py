"""Reads and writes pictures. Pillow reads headers and all that is 8 bits deep; OpenCV decodes what is deeper."""

import io
import re
import struct
import warnings
from contextlib import nullcontext
from pathlib import Path

import cv2
import numpy as np
from PIL import ExifTags, Image, ImageOps, TiffImagePlugin

from arcolor.arrays import Array
from arcolor.errors import MediaError
from arcolor.media.colour import conversion, icc
from arcolor.media.colour.spaces import Encoding
from arcolor.media.files import check_readable, codecs_silenced, fault, writing
from arcolor.media.picture import Picture, Reading, as_integers, from_opencv, upright, white
from arcolor.media.replacing import replacing
from arcolor.media.stills import exr, heif

WRITTEN = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp")
SUFFIXES = (*WRITTEN, ".exr", ".hdr", ".heic", ".heif", ".hif", ".avif", ".dpx", ".tga")
DEEP = (".png", ".tif", ".tiff")
WITH_ALPHA = (*DEEP, ".webp")
LOSSY = {".jpg": cv2.IMWRITE_JPEG_QUALITY, ".jpeg": cv2.IMWRITE_JPEG_QUALITY, ".webp": cv2.IMWRITE_WEBP_QUALITY}

_FORMATS = ["PNG", "JPEG", "WEBP", "TIFF", "BMP"]
_KINDS = ", ".join(SUFFIXES)
_TAGS = ExifTags.Base
_ASSOCIATED_ALPHA = (1,)
_PHOTOMETRIC = _TAGS.PhotometricInterpretation
_TIFF_SAMPLES = (1, 16), (3, 32), (3, 64)  # Unsigned and float. OpenCV misreads or refuses the others.
_TINT = 16  # Levels between channels, up to which a palette's colour is a grey.
_RADIANCE_SIZE = re.compile(rb"\n\n-Y (\d+) \+X (\d+)\n")
_PNG_TAGS = re.compile(rb"\0\0\0\x04cICP(..)", re.DOTALL)
_USUAL = Reading()

Image.MAX_IMAGE_PIXELS = None  # We have a limit of our own.
warnings.filterwarnings("ignore", module=r"PIL\.")  # Of flaws in metadata that it reads past.


def read_still(path: Path) -> Array:
    return read_picture(path).pixels


def read_picture(path: Path, reading: Reading = _USUAL) -> Picture:
    """At the file's own depth. The contents decide the format, not the name, unless that ends in .tga."""
    picture, own = _read(path, reading)
    with np.errstate(all="ignore"):  # Infinity and NaN pass through.
        return conversion.interpreted(path, picture, own, reading)


def _read(path: Path, reading: Reading) -> tuple[Picture, Encoding]:
    check_readable(path)
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(exr.MAGIC):
        return exr.read_exr(path, reading)
    if reading.layer:
        raise MediaError(f"{path} is not an EXR file, so it has no layer {reading.layer}.")
    try:
        if head.startswith(b"#?") and (size := _RADIANCE_SIZE.search(head)):
            reading.check_size(path, int(size[2]), int(size[1]))
            return Picture(_decode_deep(path)), Encoding()
        if head.startswith(tuple(TiffImagePlugin.PREFIXES)) and (deep := _read_deep_tiff(path, head, reading)):
            return deep, Encoding()
        if heif.is_heif(head):
            return heif.read_heif(path, reading)
        if head.startswith((b"SDPX", b"XPDS")):
            from arcolor.media.stills.dpx import read_dpx  # It loads PyAV.

            return read_dpx(path, head, reading), Encoding()
        # TGA has no signature, so almost any file would pass for one.
        formats = [*_FORMATS, "TGA"] if path.suffix.lower() == ".tga" else list(_FORMATS)
        with Image.open(path, formats=formats) as image:
            reading.check_size(path, *image.size)
            if reading.matte and _holds_labels(image):
                return Picture(np.dstack([np.where(np.asarray(image) > 0, 255, 0).astype(np.uint8)] * 3)), Encoding()
            if image.format != "PNG":
                return Picture(_read_image(path, image, 8, reading)), Encoding()
            if tags := _PNG_TAGS.search(head.partition(b"IDAT")[0]):
                image.info.pop("icc_profile", None)  # The tags take precedence.
            own = Encoding.tagged(*tags[1]) if tags and not reading.ignores_profile else Encoding()
            return Picture(_read_image(path, image, head[24], reading)), own
    except (OSError, SyntaxError, ValueError, KeyError, struct.error, cv2.error) as error:
        raise MediaError(f"{path} is {fault(head, f'is not a picture ({_KINDS})')}.") from error


def _holds_labels(image: Image.Image) -> bool:
    """A palette of colours only tells labels apart, where one of greys gives coverage."""
    if image.mode != "P" or image.has_transparency_data:
        return False
    palette = np.reshape(image.getpalette() or [], (-1, 3))
    return bool(np.ptp(palette.take(np.unique(np.asarray(image)), axis=0, mode="clip"), axis=1).max() > _TINT)


def _read_image(path: Path, image: Image.Image, depth: int, reading: Reading) -> Array:
    profile = None if reading.ignores_profile else image.info.get("icc_profile")
    # Pillow and OpenCV each miss the transparent level of some grey PNGs.
    key = image.info.pop("transparency", None) if image.mode in ("1", "L", "I", "I;16") else None
    if depth == 16:
        pixels = icc.deep_to_srgb(path, _keyed(_decode_deep(path), key, depth), profile)
        return upright(pixels, image.getexif().get(_TAGS.Orientation, 1))
    with codecs_silenced() if image.format == "TIFF" else nullcontext():
        ImageOps.exif_transpose(image, in_place=True)
    pixels = _keyed(np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB")), key, depth)
    if not profile:
        return pixels
    return np.dstack([icc.to_srgb(path, image, profile), pixels[..., 3:]])


def _keyed(pixels: Array, key: int | None, depth: int) -> Array:
    if key is None:
        return pixels
    top = white(pixels)
    level = min(key, 2**depth - 1) * top // (2**depth - 1)
    return np.dstack([pixels[..., :3], np.where(pixels[..., 0] == level, 0, top).astype(pixels.dtype)])


def _read_deep_tiff(path: Path, head: bytes, reading: Reading) -> Picture | None:
    tags = TiffImagePlugin.ImageFileDirectory_v2(head[: 16 if b"+" in head[2:4] else 8])
    with path.open("rb") as file:
        file.seek(tags.next)
        tags.load(file)
    if max(tags.get(_TAGS.BitsPerSample, (1,))) <= 8:
        return None
    reading.check_size(path, tags[_TAGS.ImageWidth], tags[_TAGS.ImageLength])
    sample = tags.get(_TAGS.SampleFormat, (1,))[0], tags[_TAGS.BitsPerSample][0]
    channels, planar = tags.get(_TAGS.SamplesPerPixel, 1), tags.get(_TAGS.PlanarConfiguration) == 2
    if (
        sample not in _TIFF_SAMPLES
        or channels not in ((1,) if planar else (1, 3, 4))
        or tags[_PHOTOMETRIC] not in (1, 2)
    ):
        raise MediaError(
            f"{path} is a kind of deep TIFF that cannot be read. Save it as interleaved 16-bit or float RGB."
        )
    pixels = _decode_deep(path)  # Upright already.
    if pixels.dtype == np.uint16 and not reading.ignores_profile:
        pixels = icc.deep_to_srgb(path, pixels, tags.get(_TAGS.InterColorProfile))
    return Picture(pixels, premultiplied=tags.get(_TAGS.ExtraSamples) == _ASSOCIATED_ALPHA)


def _decode_deep(path: Path) -> Array:
    with codecs_silenced():
        pixels = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
    if pixels is None:
        raise ValueError("OpenCV cannot decode it")
    return from_opencv(pixels)


def encode(pixels: Array, suffix: str, quality: int | None = None) -> bytes:
    """RGB, or RGBA with straight alpha. 16 bits are kept where the format has them."""
    suffix = suffix.lower()
    if suffix in (".tif", ".tiff") and pixels.dtype == np.uint8:  # Only Pillow marks a fourth channel as alpha.
        Image.fromarray(pixels).save(file := io.BytesIO(), "TIFF", compression="tiff_adobe_deflate")
        return file.getvalue()
    pixels = pixels if suffix in DEEP else as_integers(pixels, np.uint8)
    bgr = cv2.cvtColor(pixels, cv2.COLOR_RGBA2BGRA if pixels.shape[2] == 4 else cv2.COLOR_RGB2BGR)
    encoded, data = cv2.imencode(suffix, bgr, [LOSSY[suffix], quality] if quality else [])
    if not encoded:
        raise OSError("the format does not take a picture of this size")
    return data.tobytes()


def write_still(path: Path, pixels: Array, quality: int | None = None) -> None:
    with replacing(path) as draft, writing(path):
        draft.write_bytes(encode(pixels, path.suffix, quality))
