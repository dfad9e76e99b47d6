"""Where a job's frames go: a still, a sequence, a video or a pipe."""

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.errors import ArgumentError, MediaError
from arcolor.media import metadata, pipes
from arcolor.media.clip import Clip, Timing
from arcolor.media.colour import conversion
from arcolor.media.colour.spaces import HDR_TRANSFERS, WIDE, Space
from arcolor.media.files import check_replaceable, check_writable, writing
from arcolor.media.picture import Picture, Plate, as_integers, white
from arcolor.media.replacing import drafts
from arcolor.media.stills import exr, formats
from arcolor.media.stills.sequences import Pattern
from arcolor.media.video import codecs
from arcolor.media.video.tags import BT_709, Tags
from arcolor.media.video.timecode import advanced

Write = Callable[[int, Array, Plate | None], None]
"""Takes a frame's index in its clip, its pixels, and what they were made from."""

_EXR = ".exr"
USUAL_RATE = Fraction(24)  # Of a sequence or a photograph.


class Destination:
    def __init__(self, name: str, codec: str | None = None, quality: int | None = None, *, alpha: bool) -> None:
        """With `alpha`, a format that cannot hold it is refused."""
        self.path, self.alpha, self._codec_name, self._quality = Path(name), alpha, codec, quality
        is_folder = self.path.is_dir() or name.endswith(("/", "\\"))
        self._pattern = Pattern(self.path, "frame_", 6, ".png") if is_folder else Pattern.parse(self.path)
        self.suffix = (self._pattern.file(0) if self._pattern else self.path).suffix.lower()
        videos = codecs.WITH_ALPHA if alpha else codecs.OPAQUE
        self.is_video, self.is_linear = self.suffix in videos, self.suffix == _EXR
        if self.is_video:
            self._pattern = None
        suffixes = *(formats.WITH_ALPHA if alpha else formats.WRITTEN), _EXR, *videos
        if self.suffix not in suffixes:
            purpose = "To hold alpha, " if alpha else ""
            raise MediaError(f"{purpose}{self.path} must end in one of {', '.join(suffixes)}.")
        if codec and not self.is_video:
            raise ArgumentError(f"--codec is for a video, which {self.path} is not.")
        if quality and not (self.is_video or self.suffix in formats.LOSSY):
            raise ArgumentError(f"--quality is for a video, JPEG or WebP. {self.path} loses nothing.")
        self.holds_hdr = self.is_linear or (self.is_video and self._codec(deep=True).is_deep)
        self._check_folder()

    @property
    def is_still(self) -> bool:
        return not (self.is_video or self._pattern)

    @property
    def can_hold_alpha(self) -> bool:
        return self.suffix in (*formats.WITH_ALPHA, _EXR)

    def dtype(self, picture: Picture, space: Space) -> type[np.generic]:
        """For results that are made from such pictures."""
        if self.is_video:
            return np.uint16 if self._codec_for(picture, space).is_deep else np.uint8
        return np.uint16 if self.is_linear or (self.suffix in formats.DEEP and picture.is_deep) else np.uint8

    def pads(self, size: Size) -> bool:
        return self.is_video and self._codec(deep=False).even and any(side % 2 for side in size)

    def check(self, lead: Clip, frames: range, inputs: Iterable[Path]) -> None:
        if self._pattern and self._pattern.may_be_a_plain_name and len(frames) == 1:
            self._pattern = None
            check_writable(self.path, [self.suffix])
        if self.is_still and len(frames) > 1:
            raise MediaError(
                f"{self.path} is one picture, but there are {len(frames)} frames. "
                "Name a video or a sequence such as out_####.png, or choose one frame with --frames."
            )
        check_replaceable((self._file(lead, index) for index in frames), inputs)

    def opened(
        self, lead: Clip, plate: Clip, frames: range, space: Space, rate: Fraction, *, location: bool
    ) -> AbstractContextManager[Write]:
        """The frames take their numbers, or their timing and sound, from `lead`. `rate` is for one with none.

        They take their descriptive tags from `plate`, and with `location` its position too.
        """
        if self.is_video:
            return self._video(lead, plate, frames, space, rate, location=location)
        return self._pictures(lead, plate, space, location=location)

    @contextmanager
    def _video(
        self, lead: Clip, plate: Clip, frames: range, space: Space, rate: Fraction, *, location: bool
    ) -> Iterator[Write]:
        from arcolor.media.video import encoding  # These load PyAV.
        from arcolor.media.video.decoding import Video

        timing = lead.timing or Timing.steady(frames.stop, rate)
        tags, timecode, audio = Tags(), None, None
        if isinstance(lead, Video):
            tags, audio = lead.tags, encoding.AudioSource(lead.path, timing, frames)
            if lead.timecode:
                timecode = advanced(lead.timecode, frames.start, timing.rate)
        tags, codec = _output_tags(tags, lead, plate, space), self._codec_for(plate.first, space)
        description = metadata.of_clip(plate.metadata, location=location) if isinstance(plate, Video) else {}
        form = encoding.Format(plate.first.size, timing.rate, timing.tick, codec, tags, space, timecode, description)
        ticks = (timing.ticks - timing.ticks[frames.start]).tolist()
        with encoding.video_file(self.path, form, audio) as write:
            yield lambda index, pixels, under: write(
                pixels, ticks[index], ticks[index + 1] - ticks[index], None if self.alpha else under
            )

    @contextmanager
    def _pictures(self, lead: Clip, plate: Clip, space: Space, *, location: bool) -> Iterator[Write]:
        # A video or a still is one file for all of the frames.
        exif_of = functools.lru_cache(1)(functools.partial(metadata.of_picture, location=location))

        def write_picture(index: int, pixels: Array, under: Plate | None) -> None:
            with writing(file := self._file(lead, index)):
                if self.is_linear:
                    light = (
                        _layer_as_light(pixels, under, space) if self.alpha and under else _light(pixels, under, space)
                    )
                    exr.write_exr(folder / file.name, light)
                else:
                    exif = exif_of(plate.files[min(index, len(plate.files) - 1)])
                    encoded = formats.encode(pixels, self.suffix, self._quality)
                    (folder / file.name).write_bytes(metadata.with_exif(encoded, exif))

        with drafts(self._file(lead, 0).parent, self.path) as folder:
            yield write_picture

    def renamed(self, lead: Clip, frames: range) -> Path | None:
        """The one file that a pattern has come to, which the user may not expect."""
        is_pattern = self._pattern and self._pattern.folder != self.path
        return self._file(lead, frames[0]) if is_pattern and lead.is_still and len(frames) == 1 else None

    def warnings(self, lead: Clip) -> list[str]:
        if self.is_video and lead.data_tracks:
            return [f"{self.path} leaves out the data tracks of {lead.path}: {', '.join(lead.data_tracks)}."]
        return []

    def _check_folder(self) -> None:
        """A sequence's own folder is made if need be."""
        if not self._pattern:
            check_writable(self.path, [self.suffix])
            return
        folder = self._pattern.folder
        if folder.exists() and not folder.is_dir():
            raise MediaError(f"Cannot write {self.path}: {folder} is a file, and not a folder.")
        check_writable((folder if folder.is_dir() else folder.parent) / f"_{self.suffix}", [self.suffix])

    def _codec_for(self, picture: Picture, space: Space) -> codecs.Codec:
        return self._codec(deep=picture.is_deep and space != Space())

    def _codec(self, *, deep: bool) -> codecs.Codec:
        return codecs.choose(self.suffix, self._codec_name, self._quality, alpha=self.alpha, deep=deep)

    def _file(self, lead: Clip, index: int) -> Path:
        return self._pattern.file(lead.first_number + index) if self._pattern else self.path


class Pipe(Destination):
    """Standard output. It names no file, and holds 8 bits of SDR."""

    path, suffix, _pattern = pipes.STANDARD, ".y4m", None
    alpha = is_video = is_linear = is_still = holds_hdr = False

    def __init__(self, codec: str | None, quality: int | None, *, alpha: bool) -> None:
        if alpha or codec or quality:
            raise ArgumentError("-o - writes YUV4MPEG, which has no alpha, and no --codec or --quality to choose.")
        pipes.check_output()

    def check(self, lead: Clip, frames: range, inputs: Iterable[Path]) -> None:
        """It takes any number of frames, and replaces nothing."""

    @contextmanager
    def opened(
        self, lead: Clip, plate: Clip, frames: range, space: Space, rate: Fraction, *, location: bool
    ) -> Iterator[Write]:
        rate = lead.timing.rate if lead.timing else rate
        with pipes.yuv4mpeg_output(plate.first.size, rate, lead.pixel_shape) as send:
            yield lambda _index, pixels, _under: send(pixels)


def choose_destination(name: str, codec: str | None, quality: int | None, *, alpha: bool) -> Destination:
    if name == str(pipes.STANDARD):
        return Pipe(codec, quality, alpha=alpha)
    return Destination(name, codec, quality, alpha=alpha)


def _output_tags(tags: Tags, lead: Clip, plate: Clip, space: Space) -> Tags:
    """From those of `lead`. Its colour tags hold only if it is the plate, and its colours were not converted."""
    if plate is not lead or plate.first.linear or (plate.encoding.hdr and space.headroom == 1):
        tags = Tags(pixel_shape=tags.pixel_shape, field_order=tags.field_order)
    elif not plate.encoding.hdr and tags.transfer in HDR_TRANSFERS:
        tags = tags._replace(transfer=BT_709)
    wide_codes = {primaries: code for code, primaries in WIDE.items()}
    if space.primaries in wide_codes:
        return tags._replace(primaries=wide_codes[space.primaries])
    return tags._replace(primaries=BT_709) if tags.primaries in WIDE else tags


def _light(pixels: Array, plate: Plate | None, space: Space) -> Array:
    light = conversion.as_light(Picture(pixels), space)
    if plate and plate.picture.linear and space.headroom > 1:  # It was not tone mapped, but may have been clipped.
        kept = plate.changes(pixels) == 0
        light[kept, :3] = conversion.as_light(plate.picture, space)[kept, :3]
    return light


def _layer_as_light(layer: Array, plate: Plate, space: Space) -> Array:
    """Returns the premultiplied layer that, merged in linear light, gives what `layer` does over the plate in sRGB.

    A shadow needs about twice the alpha for that.
    """
    light, covered = np.zeros(layer.shape, np.float32), layer[..., 3] > 0
    if covered.any():
        over, under = (each[covered][None] / np.float32(white(each)) for each in (layer, plate.shown[..., :3]))
        alpha = over[..., 3:]
        merged, behind = (
            conversion.as_light(Picture(as_integers(each, np.uint16)), space)
            for each in (alpha * over[..., :3] + (1 - alpha) * under, under)
        )
        darkening = ((behind - merged) / np.maximum(behind, 1e-4)).max(axis=2, keepdims=True)
        alpha = darkening.clip(alpha, 1)
        light[covered] = np.dstack([merged - (1 - alpha) * behind, alpha])[0]
    return light
