"""Records RGB frames as they come: all of them to a video, or the last to a picture."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from pathlib import Path

from arcolor.arrays import Array, Size
from arcolor.media import codecs, stills
from arcolor.media.threads import write_behind

SUFFIXES = (*codecs.OPAQUE, *stills.WRITTEN)
_TICKS_A_FRAME = 100

Record = Callable[[Array, float], None]
"""Takes a frame, and its time in seconds."""


def unused_name(suffix: str) -> Path:
    names = (Path(f"arcolor-demo{f'-{number}' * (number > 1)}{suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


@contextmanager
def recording(path: Path, size: Size, rate: Fraction) -> Iterator[Record]:
    """The file appears when the block ends, if it was given any frames."""
    if path.suffix.lower() not in codecs.OPAQUE:
        last: dict[str, Array] = {}
        yield lambda frame, _: last.update(frame=frame)
        if last:
            stills.write_still(path, last["frame"])
        return

    from arcolor.media import encoding

    form = encoding.Format(size, rate, 1 / rate / _TICKS_A_FRAME, codecs.choose(path.suffix.lower()))
    begun: list[tuple[encoding.Write, float]] = []

    def record(frame: Array, seconds: float) -> None:
        if not begun:
            begun.append(
                (stack.enter_context(write_behind(stack.enter_context(encoding.video_file(path, form)))), seconds)
            )
        write, start = begun[0]
        write(frame, round((seconds - start) / form.tick), _TICKS_A_FRAME, None)

    with ExitStack() as stack:
        yield record
