"""Parses the values of arguments."""

import re
from argparse import ArgumentTypeError
from fractions import Fraction

from arcolor.tone_map import CURVES, Points

_NTSC = {Fraction(f"{n / 1.001:.{places}f}"): Fraction(n * 1000, 1001) for n in (24, 30, 60) for places in (2, 3)}


def index(text: str, least: int = 0) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) < least:
        raise ArgumentTypeError(f"must be a whole number of {least} or more, not {text!r}")
    return int(text)


def count(text: str) -> int:
    return index(text, 1)


def quality(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]?|100", text):
        raise ArgumentTypeError(f"must be a whole number from 1 to 100, not {text!r}")
    return int(text)


def codec(text: str) -> str:
    return {"h265": "hevc", "prores422": "prores"}.get(text.lower(), text.lower())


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
