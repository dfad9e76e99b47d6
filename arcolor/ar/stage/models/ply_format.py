"""Parses the elements of a PLY file (Turk 1994).

trimesh takes every face of a binary file to be as long as the first, and the other parser, plyfile, is under the GPL.
"""

import re
from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.media.files import decode_text

_LONGEST_HEADER = 2**16  # Bytes.
_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
}
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}


class Property(NamedTuple):
    name: str
    kind: np.dtype[np.generic]
    count_kind: np.dtype[np.generic] | None
    """Only a list has one."""


class Element(NamedTuple):
    rows: int
    properties: list[Property]


class Header(NamedTuple):
    is_text: bool
    comments: list[str]
    elements: dict[str, Element]


class Column(NamedTuple):
    values: Array
    """The values of all rows, one after another."""
    sizes: Array
    """How many each row has."""


def split(data: bytes) -> tuple[Header, bytes]:
    """Returns the header and the body. Like `columns_of`, it raises a ValueError or a LookupError for damage."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):  # It is UTF-16, and so text throughout.
        data = decode_text(data).encode()
    if not (end := re.search(rb"[\r\n]end_header[ \t]*", data[:_LONGEST_HEADER])):
        raise ValueError("it has no PLY header")
    body, comments, elements, form = data[end.end() :], [], dict[str, Element](), ""
    for line in decode_text(data[: end.start()]).splitlines():
        match line.split():
            case ["format", name, *_]:
                form = name
            case ["comment" | "obj_info", *_]:
                comments.append("".join(line.split(maxsplit=1)[1:]).strip())
            case ["element", name, rows]:
                elements[name] = Element(int(rows), [])
            case ["property", "list", count, kind, name]:
                [*elements.values()][-1].properties.append(Property(name, _dtype(kind, form), _dtype(count, form)))
            case ["property", kind, name]:
                [*elements.values()][-1].properties.append(Property(name, _dtype(kind, form), None))
    # A binary body may itself begin with a line end's byte, so only the header's own kind is taken off.
    line_end = b"\r\n" if b"\r\n" in data[: end.end()] else body[:1]
    return Header(form == "ascii", comments, elements), body.removeprefix(line_end)


def columns_of(header: Header, body: bytes) -> dict[str, dict[str, Column]]:
    """Returns each property of each element. It raises an EOFError if the body is too short."""
    found, start, source = {}, 0, _Text(body) if header.is_text else _Binary(body)
    for name, element in header.elements.items():
        if element.rows and element.properties:
            found[name], start = _read_element(source, element, start)
    if header.is_text and start < source.length:
        raise ValueError("it has more numbers than its header states")
    return found


def _dtype(name: str, form: str) -> np.dtype[np.generic]:
    if name not in _TYPES and not re.fullmatch(r"u?int(8|16|32|64)|float(16|32|64)", name):
        raise ValueError(f"{name} is not a type")
    return np.dtype(_TYPES.get(name, name)).newbyteorder(_BYTE_ORDERS[form])  # type: ignore[arg-type]


class _Binary:
    """A place in it counts bytes."""

    def __init__(self, body: bytes) -> None:
        self._body, self.length = body, len(body)

    def width(self, kind: np.dtype[np.generic]) -> int:
        return kind.itemsize

    def everywhere(self, kind: np.dtype[np.generic]) -> Array:
        """Returns the value of that type that starts at each place."""
        return np.ndarray(max(self.length - kind.itemsize + 1, 0), kind, self._body, strides=(1,))


class _Text:
    """A place in it counts numbers."""

    def __init__(self, body: bytes) -> None:
        self._numbers = np.array(decode_text(body).replace(",", ".").split() if body else [], float)
        self.length = len(self._numbers)

    def width(self, _: np.dtype[np.generic]) -> int:
        return 1

    def everywhere(self, _: np.dtype[np.generic]) -> Array:
        return self._numbers


def _read_element(source: _Binary | _Text, element: Element, start: int) -> tuple[dict[str, Column], int]:
    """Returns its columns, and the place after it."""
    if not 0 < element.rows <= source.length:
        raise EOFError
    sizes = _sizes(source, element, start)
    counts = [source.width(each.count_kind) if each.count_kind else 0 for each in element.properties]
    widths = [source.width(each.kind) for each in element.properties]
    ends = start + np.cumsum(counts + sizes * widths).reshape(sizes.shape)
    if ends[-1, -1] > source.length:
        raise EOFError
    columns = {}
    for each, own, own_ends, width in zip(element.properties, sizes.T, ends.T, widths, strict=True):
        before_end = np.cumsum(own).repeat(own) - np.arange(own.sum())
        values = source.everywhere(each.kind)[own_ends.repeat(own) - width * before_end]
        columns[each.name] = Column(values.astype(float), own)
    return columns, int(ends[-1, -1])


def _sizes(source: _Binary | _Text, element: Element, start: int) -> Array:
    """Returns the number of values of each property in each row. Only lists make it necessary to walk the rows."""
    if not any(each.count_kind for each in element.properties):
        return np.ones((element.rows, len(element.properties)), int)
    steps = [
        (source.everywhere(kind).item if kind else None, source.width(kind) if kind else 0, source.width(each.kind))
        for each in element.properties
        for kind in [each.count_kind]
    ]
    sizes, place = [], start
    try:
        for count_at, count_width, width in steps * element.rows:
            sizes.append(size := int(count_at(place)) if count_at else 1)
            place += count_width + size * width
    except IndexError:
        raise EOFError from None
    if min(sizes) < 0:
        raise ValueError("a list has a negative length")
    return np.reshape(sizes, (element.rows, -1))
