"""Works on the planes of YCbCr frames, so that what need not be converted to RGB and back is not."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import av
import cv2
import numpy as np
from av.video.reformatter import ColorRange, VideoReformatter

from arcolor.arrays import Array

Convert = Callable[[av.VideoFrame], av.VideoFrame]

_PLANAR = re.compile(r"yuvj?(420|422|444)p(1[026]le)?")
_RED_AND_BLUE = {1: (0.2126, 0.0722), 5: (0.299, 0.114), 6: (0.299, 0.114)}  # Their shares of luma, by H.273's matrix.
_MARGIN = 8  # Pixels that chroma's filters may reach. A multiple of any subsampling, in fields too.


class Geometry(NamedTuple):
    """From a frame as it is stored to the picture that is shown."""

    crop: tuple[int, int, int, int]
    """Left, right, top and bottom."""
    turn: Array
    """A quarter turn or flip, which takes a stored (x, y), as a row, to a shown one."""

    @property
    def is_sideways(self) -> bool:
        return not self.turn[0, 0]

    @property
    def keeps_fields(self) -> bool:
        """Whether the even rows are still the even rows."""
        _, _, top, _ = self.crop
        return bool(self.turn[1, 1] == 1 and top % 2 == 0)

    def shown(self, pixels: Array, across: int = 1, down: int = 1) -> Array:
        """Of a plane that has a sample for so many pixels."""
        (left, right, top, bottom), ((a, b), (c, d)) = self.crop, self.turn
        pixels = pixels[top // down : len(pixels) - bottom // down, left // across : pixels.shape[1] - right // across]
        return pixels[::d, ::a] if a else pixels.swapaxes(0, 1)[::b, ::c]


class Stored(NamedTuple):
    frame: av.VideoFrame
    geometry: Geometry

    def upright(self) -> av.VideoFrame | None:
        """A copy, or None if its samples would not line up with the picture's."""
        frame, geometry = self
        found = _PLANAR.fullmatch(frame.format.name)
        if not found or any(each % 2 for each in (*geometry.crop, frame.width, frame.height)):
            return None
        if found[1] == "422" and geometry.is_sideways:
            return None
        shown = [
            geometry.shown(each, frame.width // each.shape[1], frame.height // len(each)) for each in _planes_of(frame)
        ]
        return _frame_from(shown, frame)


def by_fields(frame: av.VideoFrame, convert: Convert) -> av.VideoFrame:
    """Each field of an interlaced frame has chroma of its own, which must not be mixed with the other's."""
    if frame.height % 4 or frame.format.has_palette:
        return convert(frame)
    fields = [convert(_frame_from([plane[row::2] for plane in _planes_of(frame)], frame)) for row in (0, 1)]
    woven = [
        np.stack(pair, axis=1).reshape(-1, pair[0].shape[1]) for pair in zip(*map(_planes_of, fields), strict=True)
    ]
    return _frame_from(woven, fields[0])


def quick_rgb(frame: av.VideoFrame, reformatter: VideoReformatter) -> Array | None:
    """Three times as fast as FFmpeg's accurate conversion, and within two levels of it. None for an unusual frame."""
    if frame.format.name not in ("yuv420p", "yuv422p") or frame.colorspace not in _RED_AND_BLUE:
        return None
    is_full = frame.color_range == ColorRange.JPEG
    matrix = np.linalg.inv(_to_ycbcr(frame.colorspace, is_full))
    whole = reformatter.reformat(frame, format="yuv444p", interpolation="BICUBIC")
    return cv2.transform(cv2.merge(_planes_of(whole)), np.c_[matrix, -matrix @ (0 if is_full else 16, 128, 128)])


def quick_yuv420p(rgb: Array, colorspace: int) -> av.VideoFrame:
    """Converts bytes of an even size to the limited range, in a third of the time of FFmpeg's accurate conversion."""
    luma, *chroma = cv2.split(cv2.transform(rgb, np.c_[_to_ycbcr(colorspace, is_full=False), (16, 128, 128)]))
    frame = av.VideoFrame(rgb.shape[1], len(rgb), "yuv420p")
    halves = (cv2.resize(each, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA) for each in chroma)
    for target, plane in zip(_planes_of(frame), (luma, *halves), strict=True):
        target[...] = plane
    return frame


def patch(frame: av.VideoFrame, pixels: Array, changed: Array, convert: Callable[[Array], av.VideoFrame]) -> None:
    """Write RGB `pixels` into `frame`, but only where the bytes of `changed` are set."""
    x, y, width, height = cv2.boundingRect(changed)
    if not width:
        return
    left, top = (max(each // _MARGIN - 1, 0) * _MARGIN for each in (x, y))
    right, bottom = (((each - 1) // _MARGIN + 2) * _MARGIN for each in (x + width, y + height))
    changed = changed[top:bottom, left:right]
    for old, new in zip(_planes_of(frame), _planes_of(convert(pixels[top:bottom, left:right])), strict=True):
        across, down = frame.width // old.shape[1], frame.height // len(old)
        reach = np.ones((4 * down - 3, 2 * across - 1), np.uint8)  # As far as the other rows of a field's sample.
        part = old[top // down : bottom // down, left // across : right // across]
        np.copyto(part, new, where=cv2.dilate(changed, reach)[::down, ::across] > 0)


def _to_ycbcr(colorspace: int, is_full: bool) -> Array:
    """Returns the matrix from RGB to YCbCr, without the offsets."""
    red, blue = _RED_AND_BLUE[colorspace]
    differences = np.array([red, 1 - red - blue, blue]) * [[1], [-1], [-1]] + [[0, 0, 0], [0, 0, 1], [1, 0, 0]]
    ranges = 1 if is_full else np.array([[219], [224], [224]]) / 255
    return np.asarray(differences / [[1], [2 - 2 * blue], [2 - 2 * red]] * ranges)


def _planes_of(frame: av.VideoFrame) -> list[Array]:
    """Views. The components of a packed format lie along the rows."""
    components = frame.format.components
    dtype = np.uint16 if components[0].bits > 8 else np.uint8
    counts = [sum(each.plane == index for each in components) for index in range(len(frame.planes))]
    return [
        np.frombuffer(plane, dtype).reshape(plane.height, -1)[:, : plane.width * count]  # type: ignore[call-overload]
        for plane, count in zip(frame.planes, counts, strict=True)
    ]


def _frame_from(planes: Sequence[Array], like: av.VideoFrame) -> av.VideoFrame:
    across = _planes_of(like)[0].shape[1] // like.width
    frame = av.VideoFrame(planes[0].shape[1] // across, len(planes[0]), like.format.name)
    frame.colorspace, frame.color_range = like.colorspace, like.color_range
    for target, plane in zip(_planes_of(frame), planes, strict=True):
        target[...] = plane
    return frame
