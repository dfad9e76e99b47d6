"""Writes outputs so that they replace only what was named, and all of it or none."""

import itertools
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from arcolor.errors import MediaError
from arcolor.media.files import writing


@contextmanager
def drafts(folder: Path, name: Path) -> Iterator[Path]:
    """Yield a hidden folder whose files move into `folder` only if the block ends well. `name` is for errors."""
    # Not tempfile's: on Windows, what is made in its folders keeps their private permissions after a move.
    scratch = _hidden_name_in(folder if folder.is_dir() else folder.parent)
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        with writing(name):
            scratch.mkdir()
        yield scratch
        with writing(name):
            finished = sorted(scratch.iterdir())
            for draft in finished:
                with draft.open("r+b") as file:
                    os.fsync(file.fileno())  # A full disk may not show until now.
            with _signals_deferred():
                folder.mkdir(exist_ok=True)
                kept = [_move_in(draft, folder / draft.name) for draft in finished]
        if others := [each for each in kept if each]:
            more = f", and {len(others) - 1} more likewise" if len(others) > 1 else ""
            raise MediaError(
                f"Cannot replace {name}: another program may have it open. It is saved as {others[0]}{more}."
            )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name whose file takes the place of `path` only if the block ends well."""
    with drafts(path.parent, path) as folder:
        yield folder / path.name


def name_beside(path: Path, label: str) -> Path:
    """The first of `name-label`, `name-label2` and so on that is free."""
    names = (path.with_stem(f"{path.stem}-{label}{number if number > 1 else ''}") for number in itertools.count(1))
    return next(each for each in names if not each.exists())


def _hidden_name_in(folder: Path) -> Path:
    return folder / f".arcolor-{secrets.token_hex(4)}.part"


def _move_in(draft: Path, final: Path) -> Path | None:
    """Windows cannot replace a file that is open. The finished one then takes another name, which is returned."""
    if final.is_symlink():  # The link stays, and what it points to is replaced. That may be on another disk.
        final = final.resolve()
        draft = Path(shutil.move(draft, _hidden_name_in(final.parent)))
    with suppress(OSError):  # There may be no older file, and some disks keep no permissions.
        shutil.copymode(final, draft)
    try:
        draft.replace(final)
    except PermissionError:
        return draft.rename(name_beside(final, "new"))
    return None


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Those that ask the process to stop are handled once the block has ended. Only the main thread gets any."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    arrived: list[int] = []
    try:
        with ExitStack() as undo:
            for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
                if signal.getsignal(number) is not None:  # A handler from outside Python could not be put back.
                    undo.callback(signal.signal, number, signal.signal(number, lambda each, _: arrived.append(each)))
            yield
    finally:
        for number in arrived[:1]:
            signal.raise_signal(number)
