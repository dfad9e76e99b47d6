"""Records RGB frames as they come: all of them to a video, or the last to a picture."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path

from arcolor.arrays import Array, Size
from arcolor.errors import MediaError
from arcolor.media import pipes
from arcolor.media.clip import Clip
from arcolor.media.files import writing
from arcolor.media.replacing import drafts, name_beside
from arcolor.media.stills import formats
from arcolor.media.threads import write_behind
from arcolor.media.video import codecs

SUFFIXES = (*codecs.OPAQUE, *formats.WRITTEN)
# A webcam's frames come unevenly, so their times are kept this much more finely than its rate.
_TICKS_A_FRAME = 100
_STEM = "arcolor-demo"


def _claim_name(suffix: str) -> Path:
    """Returns the next free name in this folder, and makes an empty file of it, so that no other demo takes it."""
    for number in itertools.count(1):
        path = Path(f"{_STEM}{f'-{number}' if number > 1 else ''}{suffix}")
        with writing(path), suppress(FileExistsError):
            path.touch(exist_ok=False)
            break
    return path


def save_picture(frame: Array) -> Path:
    """Saves it under the next free name, and returns that."""
    recording = Recording(None, (frame.shape[1], len(frame)), Fraction(1), suffix=".png")
    recording.add(frame, 0)
    recording.finish()
    return recording.path


class Recording:
    """The file appears when it is finished, if it was given any frames."""

    def __init__(
        self,
        path: Path | None,
        size: Size,
        rate: Fraction,
        pixel_shape: Fraction | None = None,
        sound: Clip | None = None,
        *,
        suffix: str = ".mp4",
    ) -> None:
        """With no `path`, it takes the next name with that suffix that is free when it is finished.

        `sound` is a video that is being played from its start. A recording has its sound once.
        """
        self._is_named, path = path is not None, path or Path(f"{_STEM}{suffix}")
        self._pixel_shape, self._sound = pixel_shape, sound
        self.path, self.frames, self._size, self._rate = path, 0, size, rate
        self._moving_in, self._encoding = ExitStack(), ExitStack()
        self._draft = self._moving_in.enter_context(drafts(path.parent, path)) / path.name
        self._write: Callable[[Array, float], None] | None = None
        self._last: Array | None = None

    def add(self, frame: Array, seconds: float) -> None:
        if self.path.suffix.lower() in codecs.OPAQUE:
            with self._by_its_own_name():
                self._write = self._write or self._begin_video(seconds)
                self._write(frame, seconds)
        else:
            self._last = frame
        self.frames += 1

    def finish(self, *, is_partial: bool = False) -> None:
        """A partial recording replaces no older file. `path` then changes to a name beside that."""
        with self._moving_in, self._by_its_own_name():
            self._encoding.close()
            if self._last is not None:
                formats.write_still(self._draft, self._last)
            if not self._draft.exists():
                return
            if not self._is_named:
                self.path = _claim_name(self.path.suffix)
            elif is_partial and self.path.exists():
                self.path = name_beside(self.path, "partial")
            self._draft.rename(self._draft.with_name(self.path.name))

    @contextmanager
    def _by_its_own_name(self) -> Iterator[None]:
        """An error would otherwise name the draft, in a hidden folder that is gone by the time that it is read."""
        try:
            yield
        except MediaError as error:
            raise MediaError(str(error).replace(str(self._draft), str(self.path))) from error

    def _begin_video(self, start: float) -> Callable[[Array, float], None]:
        from arcolor.media.video import encoding
        from arcolor.media.video.tags import Tags

        tick, codec = 1 / self._rate / _TICKS_A_FRAME, codecs.choose_live(self.path.suffix.lower())
        form = encoding.Format(self._size, self._rate, tick, codec, Tags(pixel_shape=self._pixel_shape), is_live=True)
        clip, sound = self._sound, None
        if clip and clip.timing:
            sound = encoding.AudioSource(clip.files[0], clip.timing, range(clip.count), may_end_early=True)
        video = encoding.video_file(self._draft, form, sound)
        write = self._encoding.enter_context(write_behind(self._encoding.enter_context(video)))
        return lambda frame, seconds: write(frame, round((seconds - start) / tick), _TICKS_A_FRAME, None)


class PipedRecording:
    """To standard output, as it comes."""

    path = "standard output"

    def __init__(self, size: Size, rate: Fraction, pixel_shape: Fraction | None) -> None:
        self.frames, self._open = 0, ExitStack()
        self._write = self._open.enter_context(pipes.yuv4mpeg_output(size, rate, pixel_shape))

    def add(self, frame: Array, seconds: float) -> None:
        self._write(frame)
        self.frames += 1

    def finish(self, *, is_partial: bool = False) -> None:
        self._open.close()


def begin(
    path: Path | None, size: Size, rate: Fraction, pixel_shape: Fraction | None, sound: Clip | None
) -> Recording | PipedRecording:
    if path == pipes.STANDARD:
        return PipedRecording(size, rate, pixel_shape)
    return Recording(path, size, rate, pixel_shape, sound)
