"""Decodes video to upright, cropped RGB(A), at 8 or 16 bits."""

import bisect
import itertools
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from av.video.stream import VideoStream

from arcolor.arrays import Array
from arcolor.errors import MediaError
from arcolor.media.clip import Clip, Timing
from arcolor.media.colour import conversion
from arcolor.media.colour.spaces import Encoding, names_tags
from arcolor.media.picture import Picture, Reading, letterboxed
from arcolor.media.video import containers, planes
from arcolor.media.video.pixel_formats import ACCURATE, deep_white, has_alpha, is_deep, rescaled, rgb_format
from arcolor.media.video.tags import BT_709, FIELD_ORDERS, LIMITED, UNKNOWN_FIELD_ORDER, Tags, assumed_matrix

_NO_BASE_LAYER = 5  # The profile of Dolby Vision that only its own decoder can show.
_ALPHA_DECODERS = {"vp9": "libvpx-vp9", "vp8": "libvpx"}  # FFmpeg's own drop it.
_OPAQUE = 255 * 256  # In 16 bits. FFmpeg widens alpha by shifting it, so opaque falls short of full scale.
_WORTH_SKIPPING = 16  # Frames. Fewer are quicker to decode than the file is to open again.


class Video(Clip):
    timing: Timing

    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.files, self._reading = path, [path], reading
        if reading.layer:
            raise MediaError(f"{path} is not an EXR file, so it has no layer {reading.layer}.")
        with containers.opened(path) as container:
            stream = containers.video_stream(path, container)
            side_data, field_order = containers.side_data(container, stream), stream.codec_context.field_order
            reading.check_size(path, stream.codec_context.width, stream.codec_context.height)
            self.timing, self._keyframes = containers.list_frames(path, container, stream)
            pixel_shape = containers.fraction(stream.sample_aspect_ratio)
            self.timecode = _timecode(
                [stream.metadata, *(each.metadata for each in container.streams), container.metadata]
            )
            self.metadata = dict(container.metadata)
            self.has_sound = bool(container.streams.audio)
            self.data_tracks = [name for each in container.streams.data if (name := _name_of_data(each))]
        if side_data.dolby_vision_profile == _NO_BASE_LAYER:
            raise MediaError(f"{path} is Dolby Vision profile 5, which is not supported. Convert it to HLG or PQ.")
        with closing(self._decode(0)) as frames:
            frame = next(frames)
        self._stored_size = frame.width, frame.height
        self._list_frames_that_decode()
        self._drop_undecodable_start(frame)
        self.count = len(self.timing.ticks) - 1
        self.dolby_vision = side_data.dolby_vision_profile is not None
        self._geometry = planes.Geometry(side_data.crop, _display_matrix(frame))
        self.is_turned = self._geometry.is_sideways
        self.pixel_shape = 1 / pixel_shape if pixel_shape and self.is_turned else pixel_shape
        self._interlaced = field_order in FIELD_ORDERS
        self.tags = self._shown_tags(frame, field_order)
        if reading.named and names_tags(reading.named, frame.color_primaries, frame.color_trc):
            self._reading = reading = reading._replace(named=None)
        self.encoding = Encoding() if reading.named else Encoding.tagged(frame.color_primaries, frame.color_trc)
        self.first = self._convert(VideoReformatter(), frame, reading.quick)

    def read(self, indices: Iterable[int]) -> Iterator[Picture]:
        return self._read(indices, quick=self._reading.quick)

    def read_quickly(self, indices: Iterable[int]) -> Iterator[Picture]:
        return self._read(indices, quick=True)

    def _read(self, indices: Iterable[int], *, quick: bool) -> Iterator[Picture]:
        keyframes, reformatter = sorted({0, *self._keyframes}), VideoReformatter()
        frames: Iterator[av.VideoFrame] | None = None
        position = 0
        with ExitStack() as decoding:
            for index, repeats in itertools.groupby(indices):
                key = keyframes[bisect.bisect_right(keyframes, index) - 1]
                if frames is None or key > position + _WORTH_SKIPPING:
                    decoding.close()
                    frames, position = decoding.enter_context(closing(self._decode(key))), key
                picture = self._convert(reformatter, next(itertools.islice(frames, index - position, None)), quick)
                position = index + 1
                yield from (picture for _ in repeats)

    def _shown_tags(self, frame: av.VideoFrame, field_order: int) -> Tags:
        """Of the picture once it is upright and cropped."""
        if not (self._interlaced and self._geometry.keeps_fields):
            field_order = UNKNOWN_FIELD_ORDER
        tags = Tags(BT_709, LIMITED, frame.color_primaries, frame.color_trc, self.pixel_shape, field_order)
        if frame.format.is_rgb or frame.format.has_palette:
            return tags
        matrix = assumed_matrix(frame.colorspace, frame.width, frame.height)
        return tags._replace(matrix=matrix, range=frame.color_range)

    def _decode(self, keyframe: int) -> Generator[av.VideoFrame, None, None]:
        """Frames are counted in the order that they come, since some files' timestamps are in the wrong one."""
        with containers.opened(self.path) as container:
            stream = containers.video_stream(self.path, container)
            decoder = _decoder(stream)
            packets = (each for each in container.demux(stream) if each.size)
            wanted = itertools.islice(packets, self._keyframes[keyframe] if keyframe else 0, None)
            frames = (frame for packet in itertools.chain(wanted, [None]) for frame in decoder.decode(packet))
            yield from itertools.dropwhile(lambda frame: keyframe and not frame.key_frame, frames)
        raise MediaError(f"{self.path} is damaged: some of its frames cannot be decoded.")

    def _list_frames_that_decode(self) -> None:
        with containers.opened(self.path) as container:
            if containers.has_a_frame_in_each_packet(container, containers.video_stream(self.path, container)):
                return
        with containers.opened(self.path) as container:
            stream = containers.video_stream(self.path, container)
            self.timing, self._keyframes = containers.list_decoded_frames(container, stream, self.timing)

    def _drop_undecodable_start(self, first: av.VideoFrame) -> None:
        """A clip that was cut without being encoded again may start with frames that depend on lost ones."""
        found = np.flatnonzero(self.timing.ticks[:-1] == first.pts)
        if first.key_frame and len(found) and (lost := int(found[0])) in self._keyframes:
            self.timing = self.timing._replace(ticks=self.timing.ticks[lost:])
            self._keyframes = {frame - lost: packet for frame, packet in self._keyframes.items() if frame >= lost}

    def _convert(self, reformatter: VideoReformatter, frame: av.VideoFrame, quick: bool) -> Picture:
        deep, alpha = is_deep(frame.format), has_alpha(frame.format)
        frame.colorspace = assumed_matrix(frame.colorspace, frame.width, frame.height)
        layout = rgb_format(deep=deep, alpha=alpha)

        def to_rgb(rows: av.VideoFrame) -> av.VideoFrame:
            return reformatter.reformat(rows, format=layout, interpolation=ACCURATE)

        usual_size = (frame.width, frame.height) == self._stored_size
        fields = self._interlaced and usual_size and frame.format.is_planar
        try:
            pixels = planes.quick_rgb(frame, reformatter) if quick and not fields else None
            if pixels is None:
                pixels = (planes.by_fields(frame, to_rgb) if fields else to_rgb(frame)).to_ndarray()
        except av.FFmpegError as error:
            raise MediaError(f"{self.path} has a colour matrix or pixel format that is not supported.") from error
        if deep and not frame.format.is_rgb and frame.color_range in (0, LIMITED):
            pixels = rescaled(pixels, 1 / deep_white())
        if deep and alpha:
            pixels[..., 3][pixels[..., 3] >= _OPAQUE] = 65535
        if not usual_size:
            pixels = letterboxed(pixels, self._stored_size)
            self.warnings = self.warnings or [
                f"{self.path} changes to {frame.width}x{frame.height} midway, which is fitted inside its first size."
            ]
        picture = Picture(np.ascontiguousarray(self._geometry.shown(pixels)))
        picture = conversion.interpreted(self.path, picture, self.encoding, self._reading)
        if usual_size and self._keeps_its_colours():
            return picture._replace(stored=planes.Stored(frame, self._geometry))
        return picture

    def _keeps_its_colours(self) -> bool:
        """If so, the stored samples can be written out again wherever nothing has changed."""
        space = self._reading.space
        if self._reading.named or space.primaries != self.encoding.primaries:
            return False
        return bool(self.encoding.hdr) == (space.headroom > 1)


def _decoder(stream: VideoStream) -> av.VideoCodecContext:
    decoder = stream.codec_context
    flagged = {key.lower(): value for key, value in stream.metadata.items()}.get("alpha_mode") == "1"
    if flagged and decoder.name in _ALPHA_DECODERS:
        decoder = av.CodecContext.create(_ALPHA_DECODERS[decoder.name], "r")  # type: ignore[assignment]
        decoder.colorspace, decoder.color_range = stream.codec_context.colorspace, stream.codec_context.color_range
    decoder.thread_type = "AUTO"
    return decoder


def _timecode(places: Iterable[Mapping[str, str]]) -> str | None:
    for metadata in places:
        for key, value in metadata.items():
            if key.lower() == "timecode":
                return value
    return None


def _name_of_data(stream: av.stream.Stream) -> str | None:
    """None for a timecode, which is carried over."""
    if "timecode" in stream.metadata and "gopro met" not in stream.metadata.get("handler_name", "").lower():
        return None
    return stream.metadata.get("handler_name", "").strip() or f"stream {stream.index}"


def _display_matrix(frame: av.VideoFrame) -> Array:
    """The nearest quarter turn or flip, which takes a stored (x, y), as a row, to a shown one."""
    stored = frame.side_data.get("DISPLAYMATRIX")
    matrix = np.frombuffer(bytes(stored), np.int32).reshape(3, 3)[:2, :2] if stored else np.eye(2, dtype=int)
    signs = np.where(matrix < 0, -1, 1)
    sideways = abs(matrix[0, 1]) > abs(matrix[0, 0])
    return np.where(np.eye(2) != sideways, signs, 0)
