"""Where a job's frames go: a still, a sequence or a video."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

from arcolor.errors import MediaError
from arcolor.media import codecs, stills
from arcolor.media.clip import Clip, Timing
from arcolor.media.files import check_replaceable, check_writable, drafts, writing
from arcolor.media.picture import Array, Size
from arcolor.media.primaries import REC_709, WIDE
from arcolor.media.sequences import Pattern
from arcolor.media.timecode import advanced

Write = Callable[[int, Array], None]
"""Takes a frame's index in its clip, and its pixels."""


class Destination:
    def __init__(self, name: str, *, alpha: bool) -> None:
        """With `alpha`, a format that cannot hold it is refused."""
        self.path, self.alpha = Path(name), alpha
        is_folder = self.path.is_dir() or name.endswith(("/", "\\"))
        self._pattern = Pattern(self.path, "frame_", 6, ".png") if is_folder else Pattern.parse(self.path)
        self.suffix = (self._pattern.file(0) if self._pattern else self.path).suffix.lower()
        videos = codecs.WITH_ALPHA if alpha else codecs.OPAQUE
        self.is_video = self.suffix in videos
        if self.is_video:
            self._pattern = None
        pictures = stills.WITH_ALPHA if alpha else stills.WRITTEN
        if self.suffix not in (*pictures, *videos):
            purpose = "To hold alpha, " if alpha else ""
            raise MediaError(f"{purpose}{self.path} must end in one of {', '.join((*pictures, *videos))}.")
        # A sequence's own folder is made if need be.
        check_writable(self._pattern.folder.parent / f"_{self.suffix}" if self._pattern else self.path, [self.suffix])

    @property
    def is_still(self) -> bool:
        return not (self.is_video or self._pattern)

    @property
    def can_hold_alpha(self) -> bool:
        return self.suffix in stills.WITH_ALPHA

    @property
    def is_deep(self) -> bool:
        return self.suffix in stills.DEEP or (self.alpha and self.suffix == ".mov")

    def pads(self, size: Size) -> bool:
        return self.is_video and not self.alpha and codecs.OPAQUE[self.suffix].even and any(n % 2 for n in size)

    def check(self, lead: Clip, frames: range, inputs: Iterable[Path]) -> None:
        if self.is_still and len(frames) > 1:
            raise MediaError(
                f"{self.path} is one picture, but there are {len(frames)} frames. "
                "Name a video or a sequence such as out_####.png, or choose one frame with --frames."
            )
        check_replaceable((self._file(lead, index) for index in frames), inputs)

    @contextmanager
    def opened(self, lead: Clip, frames: range, size: Size, rate: Fraction) -> Iterator[Write]:
        """The frames take their numbers, or their timing, sound and tags, from `lead`. `rate` is for one with none."""
        if self.is_video:
            from arcolor.media import encoding
            from arcolor.media.video import Tags, Video

            timing = lead.timing or Timing.steady(frames.stop, rate)
            tags = lead.tags if isinstance(lead, Video) else Tags()
            if lead.primaries == REC_709 and tags.primaries in WIDE:  # It has been converted.
                tags = tags._replace(primaries=Tags().primaries)
            timecode = isinstance(lead, Video) and lead.timecode and advanced(lead.timecode, frames.start, timing.rate)
            sound = encoding.Soundtrack(lead.path, timing, frames) if isinstance(lead, Video) else None
            form = encoding.Format(size, timing.rate, timing.tick, tags, self.alpha, timecode or None)
            ticks = timing.ticks - timing.ticks[frames.start]
            with encoding.video_file(self.path, form, sound) as write:
                yield lambda index, pixels: write(pixels, int(ticks[index]), int(ticks[index + 1] - ticks[index]))
            return

        def write_picture(index: int, pixels: Array) -> None:
            with writing(file := self._file(lead, index)):
                (folder / file.name).write_bytes(stills.encode(pixels, self.suffix))

        with drafts(self._file(lead, 0).parent, self.path) as folder:
            yield write_picture

    def _file(self, lead: Clip, index: int) -> Path:
        return self._pattern.file(lead.first_number + index) if self._pattern else self.path
