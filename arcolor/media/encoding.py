"""Encodes video that ordinary players and editors open."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import OutputContainer
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream

from arcolor.media import containers
from arcolor.media.clip import Timing
from arcolor.media.codecs import MJPEG, OPAQUE, WITH_ALPHA, Codec
from arcolor.media.files import replacing, writing
from arcolor.media.picture import Array, Size, as_integers
from arcolor.media.sound import Sound
from arcolor.media.video import ACCURATE, BT_601, Tags

_JPEG_TAGS = {"matrix": BT_601, "range": 2}


class Format(NamedTuple):
    size: Size
    rate: Fraction
    tick: Fraction
    """The unit of the frames' times, in seconds."""
    tags: Tags = Tags()
    alpha: bool = False
    timecode: str | None = None


class Soundtrack(NamedTuple):
    video: Path
    timing: Timing
    frames: range


Write = Callable[[Array, int, int], None]
"""Takes a frame, and its start and its length in ticks."""


@contextmanager
def video_file(path: Path, form: Format, soundtrack: Soundtrack | None = None) -> Iterator[Write]:
    """The file appears when the block ends well."""
    suffix = path.suffix.lower()
    with replacing(path) as draft, ExitStack() as stack:
        source = stack.enter_context(containers.opened(soundtrack.video)) if soundtrack else None
        with writing(path, av.FFmpegError):
            options = {"movflags": "+faststart"} if suffix in (".mp4", ".m4v", ".mov") else {}
            output = av.open(f"file:{draft.resolve()}", "w", container_options=options)
            stack.callback(_abandon, output)
            encoder = _Encoder(output, (WITH_ALPHA if form.alpha else OPAQUE)[suffix], form)
            sound = None
            if soundtrack and source:
                timing, frames = soundtrack.timing, soundtrack.frames
                end = timing.at(frames.stop) if frames.stop < len(timing.ticks) - 1 else None
                sound = Sound(source, output, suffix, timing.at(frames.start), end)

        def write(pixels: Array, start: int, length: int) -> None:
            with writing(path, av.FFmpegError):
                encoder.write(pixels, start, length)
                if sound:
                    sound.write_until(start * form.tick)

        yield write
        with writing(path, av.FFmpegError):
            encoder.finish()
            if sound:
                sound.write_until(None)
            output.close()


def _abandon(output: OutputContainer) -> None:
    with suppress(av.FFmpegError, OSError):  # The error that brought us here is the one to report.
        output.close()


class _Encoder:
    def __init__(self, output: OutputContainer, codec: Codec, form: Format) -> None:
        self._output, self._form, self._reformatter = output, form, VideoReformatter()
        self._padding = [(0, side % 2 * codec.even) for side in form.size[::-1]] + [(0, 0)]
        self._lengths: dict[int, int] = {}
        self._last = -1
        # AVI has a slot for each tick, filled or not.
        self._tick = 1 / form.rate if codec is MJPEG else form.tick
        tags = form.tags.stated(*form.size)
        self._tags = tags._replace(**_JPEG_TAGS) if codec is MJPEG else tags  # type: ignore[arg-type]

        stream = output.add_stream(codec.name, form.rate, dict(codec.options))
        assert isinstance(stream, VideoStream)
        self._stream, context = stream, stream.codec_context
        context.width, context.height = form.size[0] + self._padding[1][1], form.size[1] + self._padding[0][1]
        context.pix_fmt, context.thread_type = codec.pixel_format, "AUTO"
        context.time_base = stream.time_base = self._tick
        context.colorspace, context.color_range, context.color_primaries, context.color_trc = self._tags[:4]
        if form.timecode:
            stream.metadata["timecode"] = form.timecode
        if form.tags.pixel_shape:
            context.sample_aspect_ratio = form.tags.pixel_shape

    def write(self, pixels: Array, start: int, length: int) -> None:
        if not self._form.alpha:
            pixels = as_integers(pixels, np.uint8)
        layout = "rgba64le" if pixels.dtype == np.uint16 else "rgba" if self._form.alpha else "rgb24"
        rgb = av.VideoFrame.from_ndarray(np.pad(pixels, self._padding, "edge"), layout)
        rgb.colorspace = self._tags.matrix  # The converted frame inherits it.
        frame = self._reformatter.reformat(
            rgb, format=self._stream.codec_context.pix_fmt, dst_color_range=self._tags.range, interpolation=ACCURATE
        )
        frame.colorspace, frame.color_range, frame.color_primaries, frame.color_trc = self._tags[:4]
        scale = self._form.tick / self._tick
        frame.pts = self._last = max(round(start * scale), self._last + 1)
        frame.time_base, self._lengths[self._last] = self._tick, max(round(length * scale), 1)
        self._mux(frame)

    def finish(self) -> None:
        self._mux(None)

    def _mux(self, frame: av.VideoFrame | None) -> None:
        for packet in self._stream.encode(frame):
            packet.duration = self._lengths.pop(packet.pts or 0, 1)
            self._output.mux(packet)
