"""Carries a video's sound tracks into another: untouched where players will take them so, and else encoded anew."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av
from av.audio.stream import AudioStream
from av.container import InputContainer, OutputContainer

from arcolor.media.video.containers import fraction

_MP4 = ("aac", "mp3", "ac3", "eac3", "alac")
# By suffix: the encoder, and the codecs that are copied.
_CODECS = {
    ".mp4": ("aac", _MP4),
    ".m4v": ("aac", ("aac", "ac3")),
    ".mov": ("aac", (*_MP4, "pcm_s16le", "pcm_s16be", "pcm_s24le", "pcm_s24be")),
    ".mkv": ("aac", (*_MP4, "opus", "vorbis", "flac", "pcm_s16le", "pcm_s24le")),
    ".webm": ("libopus", ("opus", "vorbis")),
    ".avi": ("pcm_s16le", ()),
}
_RATE = 48000
_LAYOUTS = {1: "mono", 6: "5.1"}  # Anything else is mixed to stereo.


class AudioTracks:
    """Of the time from `start` to `end`, or to the end of the file. It is moved so that `start` is 0."""

    def __init__(
        self, source: InputContainer, output: OutputContainer, suffix: str, start: Fraction, end: Fraction | None
    ) -> None:
        self._output, self._start, self._end = output, start, end
        encoder, copied = _CODECS[suffix]
        streams = [stream for stream in source.streams.audio if stream.codec_context]
        self._copied = {each.index for each in streams if each.codec_context.codec.canonical_name in copied}
        self._tracks = {stream.index: self._add_track(stream, encoder) for stream in streams}
        self._packets: Iterator[av.Packet[Any]] = source.demux(*streams) if streams else iter(())
        self._reached = Fraction(0)
        self._starts_at_zero = suffix == ".avi"  # It cannot state an offset.
        self._begun: set[int] = set()

    def write_until(self, time: Fraction | None) -> None:
        """Sound is written beside the frames that it goes with. None finishes it."""
        while (time is None or self._reached < time) and (packet := next(self._packets, None)) is not None:
            if packet.size and packet.pts is not None and (tick := fraction(packet.time_base)):
                self._write(packet, packet.pts, tick)
        if time is None:
            for index in self._tracks.keys() - self._copied:
                self._output.mux(self._tracks[index].encode(None))

    def end_at(self, time: Fraction) -> None:
        self._end = self._start + time

    def _add_track(self, stream: AudioStream, encoder: str) -> AudioStream:
        if stream.index in self._copied:
            track = self._output.add_stream_from_template(stream)
        else:
            layout = _LAYOUTS.get(stream.codec_context.channels, "stereo")
            track = self._output.add_stream(encoder, _RATE, layout=layout)  # type: ignore[assignment]
            track.codec_context.bit_rate = 96_000 * track.codec_context.channels
        track.metadata.update({key: value for key, value in stream.metadata.items() if key in ("language", "title")})
        return track

    def _write(self, packet: "av.Packet[AudioStream]", pts: int, tick: Fraction) -> None:
        shift, track = round(self._start / tick), self._tracks[packet.stream_index]
        self._reached = (pts - shift) * tick
        if self._end is not None and pts * tick >= self._end:
            return
        if self._start and pts + (packet.duration or 0) <= shift:
            return
        if packet.stream_index in self._copied:
            packet.pts = packet.dts = pts - shift
            packet.stream = track
            self._output.mux(packet)
            return
        for frame in packet.decode():
            if frame.pts is not None and frame.pts >= shift:  # Not every container can start before 0.
                frame.pts -= shift
                if self._starts_at_zero and packet.stream_index not in self._begun:
                    self._write_silence(track, frame, tick)
                self._begun.add(packet.stream_index)
                self._output.mux(track.encode(frame))

    def _write_silence(self, track: AudioStream, first: av.AudioFrame, tick: Fraction) -> None:
        """Up to a track's first frame."""
        if samples := round((first.pts or 0) * tick * first.sample_rate):
            silence = av.AudioFrame(first.format.name, first.layout.name, samples)
            silence.sample_rate, silence.time_base, silence.pts = first.sample_rate, tick, 0
            for plane in silence.planes:
                plane.update((b"\x80" if first.format.name.startswith("u8") else b"\0") * plane.buffer_size)
            self._output.mux(track.encode(silence))
