"""Keeps what took long to work out of a model in the user's cache folder, by all that it was made from.

An entry is a NumPy archive of arrays and one JSON table. The folder may be shared, so no other file in it is touched.
"""

import hashlib
import json
import os
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np
import platformdirs

from arcolor.ar.stage.models.records import Flattened, rebuilt
from arcolor.errors import MediaError
from arcolor.media.replacing import replacing

T = TypeVar("T")
VARIABLE = "ARCOLOR_CACHE"
MOST_BYTES = 2**30
_ENTRY = re.compile(r"arcolor-[0-9a-f]{32}\.npz")
_STAGE = Path(__file__).parents[1]
_DAMAGE = OSError, EOFError, zipfile.BadZipFile, ValueError, LookupError, TypeError, AttributeError, RuntimeError


def cached(sources: object, make: Callable[[], T], kind: type[T]) -> T:
    """Returns what `make` makes of the `sources`. A cache that cannot be read or written costs only time."""
    if not (folder := _folder()):
        return make()
    entry = folder / f"arcolor-{_key(sources)}.npz"
    if not isinstance(made := _read(entry), kind):
        made = make()
        with suppress(OSError, MediaError):
            _write(entry, Flattened(made))
    return made


def _folder() -> Path | None:
    if given := os.environ.get(VARIABLE):
        return None if given == "off" else Path(given)
    with suppress(KeyError, RuntimeError):
        # For a user with no home folder, the path may still start with a tilde.
        if (usual := Path(platformdirs.user_cache_dir("arcolor", appauthor=False))).is_absolute():
            return usual
    return None


def _key(sources: object) -> str:
    """It takes in our own source, so that an entry is outdated by any release that might make it otherwise."""
    digest, flattened = hashlib.sha256(np.__version__.encode()), Flattened(sources)
    for source in sorted(_STAGE.rglob("*.py")):
        digest.update(source.read_bytes())
    digest.update(json.dumps([flattened.table, [(each.dtype.str, each.shape) for each in flattened.arrays]]).encode())
    for array in flattened.arrays:
        digest.update(array.tobytes())
    return digest.hexdigest()[:32]


def _read(entry: Path) -> object:
    """The archive's checksums find any damage."""
    try:
        with entry.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = [archive[f"arr_{index}"] for index in range(len(archive.files) - 1)]
            found = rebuilt(json.loads(archive["table"].tobytes()), arrays)
    except _DAMAGE:
        return None
    with suppress(OSError):
        entry.touch()
    return found


def _write(entry: Path, made: Flattened) -> None:
    """The entries that were used longest ago make room for it."""
    if (room := MOST_BYTES - sum(each.nbytes for each in made.arrays)) < 0:
        return
    entry.parent.mkdir(parents=True, exist_ok=True)
    ours = [each for each in entry.parent.iterdir() if _ENTRY.fullmatch(each.name)]
    for other in sorted(ours, key=lambda each: -each.stat().st_mtime):
        if (room := room - other.stat().st_size) < 0:
            other.unlink(missing_ok=True)
    with replacing(entry) as draft:
        np.savez(draft, *made.arrays, table=np.frombuffer(json.dumps(made.table).encode(), np.uint8))
