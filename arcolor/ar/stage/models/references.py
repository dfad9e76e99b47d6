"""Finds the files that a model refers to, under names that were written on its author's machine."""

import functools
import itertools
import os
import re
import unicodedata
from pathlib import Path

_ABSOLUTE = re.compile(r"[A-Za-z][\w+.-]*:|/")  # A drive, the scheme of a URL, or a root.
# A model may lie loose in a home folder, which would take minutes to search to the bottom.
_SEARCH_DEPTH, _MOST_SEARCHED_FOLDERS = 3, 2000


def is_absolute(name: str) -> bool:
    return bool(_ABSOLUTE.match(name.replace("\\", "/")))


class References:
    def __init__(self, model: Path) -> None:
        self._folder = model.parent
        self.found: list[Path] = []

    def find(self, name: str, start: Path | None = None) -> Path | None:
        """A relative name is followed from `start`, or from the model's folder, in any letter case.

        An absolute path or a URL is never opened. For those, and for a name that leads nowhere, the file of that
        name inside the model's folder is meant.
        """
        steps = [step for step in name.replace("\\", "/").split("/") if step not in ("", ".")]
        if not steps:
            return None
        file = None
        if not is_absolute(name):
            file = _followed(start or self._folder, steps) or _followed(self._folder, steps)
        file = file or self._search(steps)
        if file:
            self.found.append(file)
        return file

    def _search(self, steps: list[str]) -> Path | None:
        """Of several files of one name, the one whose folders agree best with `steps`, and then the nearest."""

        def agreeing_steps(file: Path) -> int:
            pairs = zip(reversed(file.parts), reversed(steps), strict=False)
            return len(list(itertools.takewhile(lambda pair: _folded(pair[0]) == _folded(pair[1]), pairs)))

        candidates = [file for file in self._files_by_name.get(_folded(steps[-1]), ()) if os.path.isfile(file)]  # noqa: PTH113
        return max(candidates, key=agreeing_steps, default=None)

    @functools.cached_property
    def _files_by_name(self) -> dict[str, list[Path]]:
        files: dict[str, list[Path]] = {}
        folders = [(self._folder, 0)]
        for folder, depth in itertools.islice(folders, _MOST_SEARCHED_FOLDERS):  # The list grows, breadth first.
            for entry in _entries(folder):
                if not entry.is_dir(follow_symlinks=False):
                    files.setdefault(_folded(entry.name), []).append(folder / entry.name)
                elif depth < _SEARCH_DEPTH and not entry.name.startswith("."):
                    folders.append((folder / entry.name, depth + 1))
        return files


def _followed(place: Path, steps: list[str]) -> Path | None:
    for step in steps:
        if step != "..":
            names = [entry.name for entry in _entries(place) if _folded(entry.name) == _folded(step)]
            if not names:
                return None
            if step not in names:
                step = names[0]
        place /= step
    return place if os.path.isfile(place) else None  # noqa: PTH113 (Path.is_file raises where access is denied)


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return sorted(entries, key=lambda entry: entry.name)
    except OSError:
        return []


def _folded(name: str) -> str:
    """Windows ignores letter case, and macOS writes accents as characters of their own."""
    return unicodedata.normalize("NFC", name).casefold()
