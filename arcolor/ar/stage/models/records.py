"""Takes the records of a model apart into JSON and arrays, and puts them together again. No stored code is run."""

import dataclasses
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from arcolor.arrays import Array

_PACKAGE = "arcolor.ar.stage."


class Flattened:
    """`table` has an entry for each array and container, after those of its members. The last is the whole value.

    A member is a plain JSON value, or a list that holds the index of an entry. What was one object stays one.
    """

    def __init__(self, value: object) -> None:
        self.table: list[list[Any]] = []
        self.arrays: list[Array] = []
        self._seen: dict[int, tuple[int, object]] = {}
        self._member([value])

    def _member(self, value: object) -> object:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, str | int | float):
            return value
        # Only a record's identity has a meaning. Whether two equal tuples are one object is Python's choice.
        if id(value) not in self._seen or type(value) is tuple:
            self.table.append(self._entry(value))
            self._seen[id(value)] = len(self.table) - 1, value
        return [self._seen[id(value)][0]]

    def _entry(self, value: Any) -> list[Any]:
        kind = type(value)
        if isinstance(value, np.ndarray):
            self.arrays.append(value)
            return ["array", len(self.arrays) - 1]
        if fields := _fields_of(kind):
            return [f"{kind.__module__}:{kind.__name__}", *(self._member(getattr(value, name)) for name in fields)]
        if isinstance(value, Mapping):
            return ["dict", *(self._member(each) for pair in value.items() for each in pair)]
        if kind in (list, tuple):
            return [kind.__name__, *map(self._member, value)]
        raise TypeError(f"{kind.__name__} is no part of a model")


def rebuilt(table: Sequence[list[Any]], arrays: Sequence[Array]) -> object:
    """Returns the value that was flattened."""
    made: list[Any] = []
    for kind, *stored in table:
        members = [made[each[0]] if isinstance(each, list) else each for each in stored]
        match kind:
            case "array":
                made.append(arrays[members[0]])
            case "dict":
                made.append(dict(zip(members[::2], members[1::2], strict=True)))
            case "list" | "tuple":
                made.append(members if kind == "list" else tuple(members))
            case _:
                made.append(_record_named(kind)(*members))
    return made[-1][0]


def _fields_of(kind: type) -> Sequence[str]:
    """Returns the fields of one of the stage's records, and none for any other type."""
    if not kind.__module__.startswith(_PACKAGE):
        return ()
    if dataclasses.is_dataclass(kind):
        return [each.name for each in dataclasses.fields(kind)]
    return getattr(kind, "_fields", ())


def _record_named(name: str) -> Any:
    module, _, name = name.partition(":")
    kind = getattr(sys.modules[module], name)
    if not (isinstance(kind, type) and _fields_of(kind)):
        raise TypeError(f"{name} is no part of a model")
    return kind
