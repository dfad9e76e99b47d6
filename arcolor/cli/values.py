"""Parses the values of arguments."""

import re
import sys
from argparse import ArgumentTypeError
from contextlib import suppress
from fractions import Fraction

from arcolor.compositor.choices import CURVES, Points

_FEWEST_TRIANGLES = 4  # That enclose anything.
_USUAL_SHUTTER = 180.0
_NTSC = {Fraction(f"{n / 1.001:.{places}f}"): Fraction(n * 1000, 1001) for n in (24, 30, 60) for places in (2, 3)}


def index(text: str, least: int = 0) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) < least:
        raise ArgumentTypeError(f"must be a whole number of {least} or more, not {text!r}")
    return int(text)


def start(text: str) -> tuple[str, int]:
    role, _, frame = text.rpartition("=")
    return role, index(frame)


def count(text: str) -> int:
    return index(text, 1)


def triangles(text: str) -> int:
    if text.lower() == "all":
        return sys.maxsize
    try:
        return index(text, _FEWEST_TRIANGLES)
    except ArgumentTypeError:
        raise ArgumentTypeError(
            f"must be all, or a whole number of {_FEWEST_TRIANGLES} or more, not {text!r}"
        ) from None


def period(text: str) -> int:
    return index(text, 2)


def quality(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]?|100", text):
        raise ArgumentTypeError(f"must be a whole number from 1 to 100, not {text!r}")
    return int(text)


def codec(text: str) -> str:
    return {"h265": "hevc", "prores422": "prores"}.get(text.lower(), text.lower())


def _numbers(text: str, count: int, form: str, least: float = -1e9, most: float = 1e9) -> tuple[float, ...]:
    with suppress(ValueError):
        numbers = tuple(map(float, text.split(",")))
        if len(numbers) == count and all(least <= each <= most for each in numbers):
            return numbers
    raise ArgumentTypeError(f"must be {form}, not {text!r}")


def pixel(text: str) -> tuple[float, ...]:
    return _numbers(text, 2, "X,Y in pixels, such as 320,300")


def corner(text: str) -> tuple[int, ...]:
    if not re.fullmatch("-?[0-9]{1,6},-?[0-9]{1,6}", text):
        raise ArgumentTypeError(f"must be X,Y in whole pixels, such as 320,-40, not {text!r}")
    return tuple(map(int, text.split(",")))


def scale(text: str) -> float:
    return _numbers(text, 1, "a number from 0.01 to 50", 0.01, 50)[0]


def angle(text: str) -> float:
    return _numbers(text, 1, "a number of degrees")[0]


def metres(text: str) -> float:
    return _numbers(text, 1, "a number of metres above 0, such as 0.25", 1e-4)[0]


def field_of_view(text: str) -> float:
    return _numbers(text, 1, "a number of degrees from 1 to 170", 1, 170)[0]


def tilt(text: str) -> float:
    return _numbers(text, 1, "a number of degrees from -90 to 90", -90, 90)[0]


def roll(text: str) -> float:
    return _numbers(text, 1, "a number of degrees from -180 to 180", -180, 180)[0]


def shutter(text: str) -> float:
    return _USUAL_SHUTTER if text == "auto" else _numbers(text, 1, "auto, or degrees from 0 to 360", 0, 360)[0]


def ruler(text: str) -> tuple[float, ...]:
    return _numbers(text, 5, "X1,Y1,X2,Y2,METRES, such as 200,300,420,310,0.297", 0)


def lamp(text: str) -> tuple[float, ...]:
    if not 15 <= (angles := _numbers(text, 2, "AZIMUTH,ELEVATION in degrees, such as -90,45"))[1] <= 90:
        raise ArgumentTypeError(f"must have an elevation from 15 to 90 degrees, not {angles[1]:g}")
    return angles


def window(text: str) -> tuple[float, ...]:
    return _numbers(text, 4, "AZIMUTH,ELEVATION,WIDTH,HEIGHT in degrees, such as -70,35,50,40")


def colour(text: str) -> tuple[float, ...]:
    if not any(numbers := _numbers(text, 3, "R,G,B from 0 to 1, such as 1,0.8,0.6", 0, 1)):
        raise ArgumentTypeError("must let some light through, but is black")
    return numbers


def span(text: str) -> slice:
    if ":" not in text:
        return slice(0, count(text))
    first, _, end = text.partition(":")
    start, stop = index(first or "0"), count(end) if end else None
    if stop is not None and stop <= start:
        raise ArgumentTypeError(f"{text} holds no frames: A:B is from A up to, but not including, B")
    return slice(start, stop)


def size(text: str) -> tuple[int, int]:
    found = re.fullmatch("([1-9][0-9]{0,8})x([1-9][0-9]{0,8})", text.lower())
    if not found:
        raise ArgumentTypeError(f"must be WIDTHxHEIGHT, such as 720x480, not {text!r}")
    return int(found[1]), int(found[2])


def rate(text: str) -> Fraction:
    try:
        value = Fraction(text)
    except (ValueError, ZeroDivisionError):
        value = Fraction(0)
    if not 0.01 <= value <= 1000:
        raise ArgumentTypeError(f"must be a rate such as 25, 29.97 or 30000/1001, not {text!r}")
    return _NTSC.get(value) or value.limit_denominator(1001)


def curve(text: str) -> str | Points:
    if text in CURVES:
        return text
    try:
        return [(float(x), float(y)) for x, y in (point.split(":") for point in text.split(","))]
    except ValueError:
        raise ArgumentTypeError(f"must be one of {', '.join(CURVES)}, or points such as 0:0,1:0.7,8:1") from None


def grain(text: str) -> str | float:
    return text if text == "auto" else float(text)
