"""Small readings of a frame, made on the CPU as the compositor's passes make them on the GPU."""

import cv2
import numpy as np

from arcolor.ar.analysis.photometry.white_surface import White
from arcolor.ar.frames import reduced, scaled, size_of
from arcolor.arrays import Array
from arcolor.camera.following.view import SMALLEST
from arcolor.camera.illuminant import estimated_white
from arcolor.camera.spot import REACH, spot_colour
from arcolor.media.colour.curves import decoded

_THUMBNAIL = 90  # Pixels along the longer side.
_PALEST_BLACK = 30  # A camera's black is at this level or below. A frame with nothing darker has nothing black in it.


def thumbnail_of(frame: Array) -> Array:
    """RGB bytes."""
    width, height = scaled(size_of(frame), _THUMBNAIL / max(size_of(frame)))
    size = max(width, SMALLEST), max(height, SMALLEST)
    return cv2.resize(reduced(frame, (4 * size[0], 4 * size[1])), size, interpolation=cv2.INTER_AREA)


def for_follower(thumbnail: Array) -> Array:
    return cv2.cvtColor(thumbnail, cv2.COLOR_RGB2RGBA) * np.float32(1 / 255)


def colour_at(frame: Array, pixel: tuple[float, float]) -> Array | None:
    """sRGB."""
    patch = cv2.getRectSubPix(frame, (2 * REACH + 1,) * 2, (round(pixel[0]), round(pixel[1])))
    return spot_colour(for_follower(patch))


def white_colour(frame: Array, white: White) -> Array | None:
    """sRGB. As far as the surface may not be white, it is what an estimate of the light would make of white."""
    colour = colour_at(frame, white.pixel)
    if colour is None or white.trust == 1:
        return colour
    estimated = estimated_white(for_follower(thumbnail_of(frame)))
    # No surface reflects more than white does.
    return np.asarray(colour + (1 - white.trust) * (np.maximum(estimated, colour) - colour))


def black_radiance(frame: Array) -> float:
    """That of the frame's darkest things, as far as they can be taken for black."""
    darkest = np.quantile(frame[::8, ::8, 1], 0.002)
    return float(decoded(np.array([min(darkest, _PALEST_BLACK)]).astype(np.uint8))[0])
