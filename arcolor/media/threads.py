"""Lets decoding, compositing and encoding overlap, with only a few frames between them."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

T = TypeVar("T")
P = ParamSpec("P")
# This many frames may wait between two threads. More would only use memory, and with one they would wait on each other.
_WAITING = 3


@contextmanager
def _worker() -> Iterator[ThreadPoolExecutor]:
    worker = ThreadPoolExecutor(1)
    try:
        yield worker
    finally:
        worker.shutdown(cancel_futures=True)


def in_background(work: Callable[[], T]) -> Future[T]:
    """For what may block for ever, as on a pipe. Unlike a pool's threads, this one cannot keep the process alive."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


@contextmanager
def read_ahead(items: Iterator[T]) -> Iterator[Iterator[T]]:
    """The same items, none of which may be None, made on another thread. So are its errors raised, in their turn."""

    def fetched(worker: ThreadPoolExecutor) -> Iterator[T]:
        coming = deque(worker.submit(next, items, None) for _ in range(_WAITING))
        while (item := coming.popleft().result()) is not None:
            coming.append(worker.submit(next, items, None))
            yield item

    with _worker() as worker:
        yield fetched(worker)


@contextmanager
def write_behind(write: Callable[P, object]) -> Iterator[Callable[P, None]]:
    """`write` on another thread. Its errors are raised by a later call, or as the block ends."""
    pending: deque[Future[object]] = deque()

    def submit(*arguments: P.args, **keywords: P.kwargs) -> None:
        pending.append(worker.submit(write, *arguments, **keywords))
        if len(pending) > _WAITING:
            pending.popleft().result()

    with _worker() as worker:
        yield submit
        for future in pending:
            future.result()
