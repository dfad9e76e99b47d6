"""Checks on the files that we read, and a way to write that cannot damage an existing one."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from arcolor.errors import MediaError


def check_readable(path: Path) -> None:
    if not path.exists():
        raise MediaError(f"{path} does not exist.")
    if not path.is_file():
        raise MediaError(f"{path} is not a file.")
    if not path.stat().st_size:
        raise MediaError(f"{path} is empty.")


def check_writable(path: Path, suffixes: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse an output before any work is done for it."""
    if path.suffix.lower() not in suffixes:
        raise MediaError(f"{path} must end in one of {', '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise MediaError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if path.is_dir():
        raise MediaError(f"Cannot write {path}: it is a folder.")
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise MediaError(f"{path} is also an input. Choose another name for the output.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name beside `path`, which takes its place only if the block ends well."""
    draft = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise MediaError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        draft.unlink(missing_ok=True)
