"""Opens a file that was dropped on the window, on another thread, while the demo carries on."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from arcolor import ar
from arcolor.media.live.sources import Source
from arcolor.media.threads import in_background

Progress = Callable[[int], AbstractContextManager[Callable[[], None]]]


class Opened(NamedTuple):
    """One of the three."""

    model: Any = None
    surroundings: ar.Surroundings | None = None
    source: Source | None = None


Opener = Callable[[Path, Progress], Opened]


class Opening:
    def __init__(self, path: Path, opener: Opener) -> None:
        self.path = path
        self.share: float | None = None
        """Of the work that is done, once that is known."""
        self.result = in_background(lambda: opener(path, self._progress))

    @contextmanager
    def _progress(self, steps: int) -> Iterator[Callable[[], None]]:
        def advance() -> None:
            self.share = (self.share or 0) + 1 / steps

        yield advance
