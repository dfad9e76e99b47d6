"""Work that is done on a thread of its own, between a host's frames."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Deferred(Generic[T]):
    """The thread lasts only as long as the work, so there is nothing to shut down, and none idles through a fork."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work = work
        self._thread: threading.Thread | None = None
        self._value: T
        self._error: BaseException | None = None

    def start(self) -> None:
        if not self._thread:
            self._thread = threading.Thread(target=self._run, name="arcolor follower")
            self._thread.start()

    def wait(self) -> T:
        """Waits for it, or if it was never started, does it now."""
        if not self._thread:
            return self._work()
        self._thread.join()
        if self._error:
            raise self._error
        return self._value

    def _run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self._error = error
