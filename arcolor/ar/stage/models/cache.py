"""Keeps what took long to work out of a model in the user's cache folder, by all that it was made from."""

import hashlib
import io
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import platformdirs

T = TypeVar("T")
VARIABLE = "ARCOLOR_CACHE"
MOST_BYTES = 2**30
_SUFFIX, _DIGEST = ".model", hashlib.sha256().digest_size
_STAGE = Path(__file__).parents[1]
_OF_NUMPY = {"_frombuffer", "_reconstruct", "dtype", "ndarray", "scalar"}


def cached(sources: object, make: Callable[[], T], kind: type[T]) -> T:
    """What `make` makes of the `sources`. A cache that cannot be read or written costs only time."""
    if not (folder := _folder()):
        return make()
    entry = folder / f"{_key(sources)}{_SUFFIX}"
    if not isinstance(made := _read(entry), kind):
        made = make()
        with suppress(OSError):
            _write(entry, made)
    return made


def _folder() -> Path | None:
    given = os.environ.get(VARIABLE)
    return None if given == "off" else Path(given or platformdirs.user_cache_dir("arcolor", appauthor=False))


def _key(sources: object) -> str:
    """It takes in our own source, so that an entry is outdated by any release that might make it otherwise."""
    digest = hashlib.sha256(np.__version__.encode())
    for source in sorted(_STAGE.rglob("*.py")):
        digest.update(source.read_bytes())
    digest.update(pickle.dumps(sources, pickle.HIGHEST_PROTOCOL))
    return digest.hexdigest()[:32]


class _Unpickler(pickle.Unpickler):
    """It makes nothing but arrays and the records that a model consists of."""

    def find_class(self, module: str, name: str) -> Any:
        is_ours = module.startswith("arcolor.ar.stage.") and "." not in name
        if is_ours or (module.partition(".")[0] == "numpy" and name in _OF_NUMPY):
            found = super().find_class(module, name)
            if not is_ours or (isinstance(found, type) and found.__module__ == module):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a model")


def _read(entry: Path) -> object:
    try:
        data = memoryview(entry.read_bytes())
        if hashlib.sha256(data[_DIGEST:]).digest() != data[:_DIGEST]:
            return None
        found = _Unpickler(io.BytesIO(data[_DIGEST:])).load()
    except (OSError, pickle.UnpicklingError, EOFError, AttributeError, ImportError):
        return None
    with suppress(OSError):
        entry.touch()
    return found


def _write(entry: Path, made: object) -> None:
    """Those that were used longest ago make room for it."""
    data = pickle.dumps(made, pickle.HIGHEST_PROTOCOL)
    if (room := MOST_BYTES - _DIGEST - len(data)) < 0:
        return
    entry.parent.mkdir(parents=True, exist_ok=True)
    for other in sorted(entry.parent.glob(f"*{_SUFFIX}"), key=lambda each: -each.stat().st_mtime):
        if (room := room - other.stat().st_size) < 0:
            other.unlink(missing_ok=True)
    with tempfile.NamedTemporaryFile(dir=entry.parent, suffix=_SUFFIX, delete=False) as draft:
        draft.writelines([hashlib.sha256(data).digest(), data])
    Path(draft.name).replace(entry)
