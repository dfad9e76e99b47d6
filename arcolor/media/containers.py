"""Opens a local video file with FFmpeg, and lists its frames without decoding them."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from arcolor.errors import MediaError
from arcolor.media.clip import Timing
from arcolor.media.files import check_readable
from arcolor.media.picture import LARGEST

# Playlists are not among them, since they would open other files and URLs.
_FORMATS = "mov,matroska,avi,mpegts,mpeg,mpegvideo,mxf,flv,ogg,asf,gif,apng,yuv4mpegpipe,nut,ivf,dv,h264,hevc,m4v"
_USUAL_RATE = Fraction(30)


class Contents(NamedTuple):
    timing: Timing
    keyframes: dict[int, int]
    """For each frame that decoding can start at, its packet's number."""


@contextmanager
def opened(path: Path) -> Iterator[InputContainer]:
    """FFmpeg is handed an open file, so no name is ever taken for a protocol."""
    check_readable(path)
    options = {"format_whitelist": _FORMATS, "max_pixels": str((LARGEST + 64) ** 2)}
    try:
        with path.open("rb") as file, av.open(file, "r", options=options, metadata_errors="ignore") as container:
            yield container
    except (av.FFmpegError, OSError) as error:
        raise MediaError(f"{path} is damaged or cut short, or is neither a video nor a picture.") from error


def video_stream(path: Path, container: InputContainer) -> VideoStream:
    for stream in container.streams.video:
        if not stream.disposition & av.stream.Disposition.attached_pic:
            if not stream.codec_context:
                raise MediaError(f"{path} is in a video codec that FFmpeg cannot decode.")
            return stream
    raise MediaError(f"{path} holds no video.")


def list_frames(path: Path, container: InputContainer, stream: VideoStream) -> Contents:
    tick = stream.time_base or 1 / _USUAL_RATE
    rate = stream.guessed_rate or stream.average_rate or _USUAL_RATE
    period = max(round(1 / (rate * tick)), 1)
    starts: list[int] = []
    keys: dict[int, int] = {}
    packets, last, end, reached = 0, (-(2**63), period), 0, 0.0
    for packet in (each for each in container.demux() if each.size):
        if packet.is_corrupt and container.format.name != "mpegts":  # Whose recordings often start with a flaw.
            raise MediaError(f"{path} is damaged or cut short.")
        start = next(time for time in (packet.pts, packet.dts, end) if time is not None)
        reached = max(reached, float((start + (packet.duration or 0)) * (packet.time_base or tick)))
        if packet.stream_index == stream.index:
            end = start + (packet.duration or period)
            if not packet.is_discard:
                starts.append(start)
                last = max(last, (start, packet.duration or period))
                keys |= {start: packets} if packet.is_keyframe else {}
            packets += 1
    if not starts:
        raise MediaError(f"{path} has no frames. It may be cut short.")
    if stream.codec_context.has_b_frames and starts == sorted(starts):
        keys = {}  # The times are in the order of decoding, as in AVI, so they do not say where a keyframe is shown.
    ticks, steps = np.array([*sorted(starts), sum(last)]), np.arange(len(starts) + 1)
    _check_length(path, container, stream, reached + float(2 * np.diff(ticks).max() * tick))
    keyframes = dict(zip(np.searchsorted(ticks, list(keys)).tolist(), keys.values(), strict=True))
    rising = np.maximum.accumulate(ticks - steps) + steps  # Even if two frames claim one time.
    return Contents(Timing(rising, Fraction(tick), Fraction(rate)), keyframes)


def _check_length(path: Path, container: InputContainer, stream: VideoStream, at_most: float) -> None:
    """A file that is cut between two packets reads without an error, but is shorter than its header says."""
    kind, index = container.format.name.partition(",")[0], stream.index_entries
    if kind == "mov":
        cut = len(index) > 0 and index[-1].pos >= path.stat().st_size
    elif kind == "avi":
        cut = at_most < stream.frames * (stream.time_base or 0)
    else:
        cut = kind in ("matroska", "mxf", "flv") and at_most < (container.duration or 0) / av.time_base
    if cut:
        raise MediaError(f"{path} is cut short: it ends before its header says that it does.")
