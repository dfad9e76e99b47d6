"""Keeps the models that a stage has shown lately, since a host may name one for every frame."""

import os
from contextlib import suppress
from pathlib import Path

from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import load_model, simplification
from arcolor.ar.stage.models.lighter import lighter
from arcolor.ar.stage.objects import OBJECTS
from arcolor.errors import warn

_KEPT = 8

_Versions = dict[Path, tuple[int, int]]


class RecentModels:
    def __init__(self) -> None:
        self._kept: dict[object, tuple[Model, _Versions]] = {}
        """The one that was asked for last is last."""

    def get(self, source: str | os.PathLike[str], up: str | None) -> Model:
        """Returns a built-in object or a file's model, which is read again if any of its files has changed."""
        key = (source, None) if isinstance(source, str) and source in OBJECTS else (Path(source).absolute(), up)
        found = self._kept.pop(key, None)
        if not found or not _versions(found[0]).items() <= found[1].items():
            model = _load(*key)
            found = model, _versions(model)
        self._kept[key] = found
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return found[0]


def _versions(model: Model) -> _Versions:
    """A file that has since been removed is left out, so that its model can still be shown."""
    versions = {}
    for file in model.files:
        with suppress(OSError):
            versions[file] = (status := file.stat()).st_mtime_ns, status.st_size
    return versions


def _load(source: str | Path, up: str | None) -> Model:
    if isinstance(source, str):
        return OBJECTS[source]()
    model = load_model(source, up=up)
    for warning in dict.fromkeys(model.warnings):
        warn(warning)
    return lighter(model, simplification.default_budget(model))
