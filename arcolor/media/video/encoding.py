"""Encodes video that ordinary players and editors open."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import OutputContainer
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream

from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media.clip import Timing
from arcolor.media.colour import conversion
from arcolor.media.colour.spaces import HDR_TRANSFERS, SDR, Space
from arcolor.media.files import writing
from arcolor.media.picture import Plate, as_integers
from arcolor.media.replacing import replacing
from arcolor.media.video import containers, matroska, planes
from arcolor.media.video.audio import AudioTracks
from arcolor.media.video.codecs import Codec
from arcolor.media.video.pixel_formats import ACCURATE, deep_white, rescaled, rgb_format
from arcolor.media.video.tags import BT_601, FIELD_ORDERS, FULL, LIMITED, Tags

_WITH_FIELDS = "libx264", "prores_ks"  # The others encode both fields as one frame.


class Format(NamedTuple):
    size: Size
    rate: Fraction
    tick: Fraction
    """The unit of the frames' times, in seconds."""
    codec: Codec
    tags: Tags = Tags()
    space: Space = SDR
    """Of the frames that are given. The tags say what they are converted to."""
    timecode: str | None = None
    description: Mapping[str, str] = {}
    is_live: bool = False
    """Whether the frames are bytes of sRGB from the demo, whose conversion must be quick."""


class AudioSource(NamedTuple):
    video: Path
    timing: Timing
    frames: range
    may_end_early: bool = False
    """Whether the sound ends with the last frame that is written, however many that turn out to be."""


Write = Callable[[Array, int, int, Plate | None], None]
"""Takes a frame, its start and its length in ticks, and what it was made from."""


@contextmanager
def video_file(path: Path, form: Format, audio_source: AudioSource | None = None) -> Iterator[Write]:
    """The file appears when the block ends well."""
    suffix = path.suffix.lower()
    shape = form.tags.pixel_shape if suffix in (".mkv", ".webm") and form.tags.pixel_shape != 1 else None
    metadata = ({"timecode": form.timecode} if form.timecode else {}) | (matroska.PLACEHOLDER if shape else {})
    with replacing(path) as draft, ExitStack() as stack:
        source = stack.enter_context(containers.opened(audio_source.video)) if audio_source else None
        with writing(path, av.FFmpegError):
            options = {"movflags": "+faststart"} if suffix in (".mp4", ".m4v", ".mov") else {}
            if options and any("." in key for key in form.description):  # As phones' are. Else FFmpeg drops them.
                options["movflags"] += "+use_metadata_tags"
            output = av.open(f"file:{draft.resolve()}", "w", container_options=options)
            stack.callback(_abandon, output)
            output.metadata.update(form.description)
            encoder = _Encoder(output, form, metadata)
            sound, written = None, Fraction(0)
            if audio_source and source:
                timing, frames = audio_source.timing, audio_source.frames
                end = timing.at(frames.stop) if frames.stop < len(timing.ticks) - 1 else None
                sound = AudioTracks(source, output, suffix, timing.at(frames.start), end)

        def write(pixels: Array, start: int, length: int, plate: Plate | None) -> None:
            nonlocal written
            written = (start + length) * form.tick
            with writing(path, av.FFmpegError):
                encoder.write(pixels, start, length, plate)
                if sound:
                    sound.write_until(start * form.tick)

        yield write
        with writing(path, av.FFmpegError):
            encoder.finish()
            if sound:
                if audio_source and audio_source.may_end_early:
                    sound.end_at(written)
                sound.write_until(None)
            output.close()
            if shape:
                matroska.state_pixel_shape(draft, encoder.size, shape)


def _abandon(output: OutputContainer) -> None:
    with suppress(av.FFmpegError, OSError):  # The error that brought us here is the one to report.
        output.close()


class _Encoder:
    def __init__(self, output: OutputContainer, form: Format, metadata: dict[str, str]) -> None:
        self._output, self._form, codec = output, form, form.codec
        self._from_rgb, self._from_stored = VideoReformatter(), VideoReformatter()
        width, height = form.size
        self.size = (width + width % 2, height + height % 2) if codec.even else (width, height)
        self._lengths: dict[int, int] = {}
        self._last, self._tick, self._tags = -1, form.tick, form.tags.stated(*form.size)
        if codec.encoder == "mjpeg":  # AVI has a slot for each tick, filled or not.
            self._tick, self._tags = 1 / form.rate, self._tags._replace(matrix=BT_601, range=FULL)
        elif codec.encoder == "prores_ks":  # It has no flag for the full range.
            self._tags = self._tags._replace(range=LIMITED)
        self._fields = FIELD_ORDERS.get(form.tags.field_order)
        self._flagging: av.filter.Graph | None = None
        options = dict(codec.options)
        if self._fields and codec.encoder in _WITH_FIELDS:
            options["flags"] = "+ildct+ilme"
            if codec.encoder == "libx264":
                options["x264-params"] = f"{self._fields}=1"

        stream = output.add_stream(codec.encoder, form.rate, options)
        assert isinstance(stream, VideoStream)
        self._stream, context = stream, stream.codec_context
        context.width, context.height = self.size
        context.pix_fmt, context.thread_type = codec.pixel_format, "AUTO"
        context.time_base = stream.time_base = self._tick
        context.colorspace, context.color_range, context.color_primaries, context.color_trc = self._tags[:4]
        stream.metadata.update(metadata)
        if self._fields:
            context.field_order = form.tags.field_order
        if codec.encoder == "libx265" and "matroska" not in output.format.name:
            context.codec_tag = "hvc1"  # Apple's players open no other.
        if form.tags.pixel_shape:
            context.sample_aspect_ratio = form.tags.pixel_shape

    def write(self, pixels: Array, start: int, length: int, plate: Plate | None) -> None:
        if plate and (frame := self._as_stored(plate)):
            planes.patch(frame, pixels, plate.changes(pixels), self._converted)
        else:
            padding = [(0, ours - theirs) for ours, theirs in zip(self.size[::-1], pixels.shape, strict=False)]
            pixels = np.pad(pixels, [*padding, (0, 0)], "edge") if np.any(padding) else pixels
            is_quick = self._form.is_live and self._form.codec.encoder == "libx264"
            frame = planes.quick_yuv420p(pixels, self._tags.matrix) if is_quick else self._converted(pixels)
        frame.colorspace, frame.color_range, frame.color_primaries, frame.color_trc = self._tags[:4]
        scale = self._form.tick / self._tick
        frame.pts = self._last = max(round(start * scale), self._last + 1)
        frame.time_base, self._lengths[self._last] = self._tick, max(round(length * scale), 1)
        self._mux(self._flagged(frame) if self._fields else frame)

    def _as_stored(self, plate: Plate) -> av.VideoFrame | None:
        """The plate's own samples, in our format, if they mean what ours do."""
        frame: av.VideoFrame | None = plate.picture.stored and plate.picture.stored.upright()
        if not frame or frame.colorspace != self._tags.matrix or "yuva" in self._form.codec.pixel_format:
            return None
        return self._reformatted(self._from_stored, frame)

    def _converted(self, pixels: Array) -> av.VideoFrame:
        pixels = conversion.as_signal(pixels, self._form.space, HDR_TRANSFERS.get(self._tags.transfer))
        deep = self._form.codec.is_deep
        layout = rgb_format(deep=deep, alpha=pixels.shape[2] == 4)
        pixels = np.ascontiguousarray(as_integers(pixels, np.uint16 if deep else np.uint8))
        pixels = rescaled(pixels, deep_white()) if deep and self._tags.range == LIMITED else pixels
        rgb = av.VideoFrame.from_ndarray(pixels, layout)
        rgb.colorspace = self._tags.matrix  # The converted frame inherits it.
        return self._reformatted(self._from_rgb, rgb)

    def _reformatted(self, reformatter: VideoReformatter, frame: av.VideoFrame) -> av.VideoFrame:
        layout, levels = self._form.codec.pixel_format, self._tags.range
        if frame.format.name == layout and (frame.color_range or LIMITED) == levels:
            return frame
        own = None if frame.format.is_rgb else frame.color_range or LIMITED
        convert = partial(
            reformatter.reformat, format=layout, src_color_range=own, dst_color_range=levels, interpolation=ACCURATE
        )
        return planes.by_fields(frame, convert) if self._fields else convert(frame)

    def _flagged(self, frame: av.VideoFrame) -> av.VideoFrame:
        """As interlaced, which in PyAV only a filter can do."""
        if not self._flagging:
            self._flagging = graph = av.filter.Graph()
            source = graph.add_buffer(template=frame, time_base=self._tick)  # type: ignore[arg-type]
            graph.link_nodes(source, graph.add("setfield", self._fields), graph.add("buffersink")).configure()
        self._flagging.vpush(frame)
        flagged = self._flagging.vpull()
        flagged.colorspace, flagged.color_range = self._tags[:2]
        return flagged

    def finish(self) -> None:
        self._mux(None)

    def _mux(self, frame: av.VideoFrame | None) -> None:
        try:
            packets = self._stream.encode(frame)
        except av.FFmpegError as error:
            if self._stream.codec_context.is_open:
                raise
            size, name = "{}x{}".format(*self.size), self._stream.codec_context.codec.canonical_name
            raise MediaError(
                f"The {name} encoder cannot take frames of {size}. Try another --codec, or PNG files."
            ) from error
        for packet in packets:
            packet.duration = self._lengths.pop(packet.pts or 0, 1)
            self._output.mux(packet)
