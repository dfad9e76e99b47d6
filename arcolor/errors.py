"""The errors that users can cause, and the checks of scalar arguments that raise them."""

import contextlib
import inspect
import math
import warnings
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class ArcolorError(Exception):
    """Base of every error that arcolor raises on purpose."""


class ArgumentError(ArcolorError, ValueError):
    """An argument is not of the kind, shape or range that is accepted."""


class ContextError(ArcolorError):
    """OpenGL is missing, or a compositor is used where its context is not."""


class MediaError(ArcolorError):
    """A file or a camera cannot be read or written."""


def warn(message: str) -> None:
    """At the line that called into arcolor."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "arcolor":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def check_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high:
            return number
    accepted = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
    raise ArgumentError(f"{name} must be a number {accepted}, not {value!r}.")


def check_integer(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise ArgumentError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")


def check_flag(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise ArgumentError(f"{name} must be True or False, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise ArgumentError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def check_dtype(value: Any) -> type[np.generic]:
    with contextlib.suppress(TypeError):
        if (dtype := np.dtype(value)).isnative and dtype.type in (np.uint8, np.uint16, np.float32):
            kind: type[np.generic] = dtype.type
            return kind
    raise ArgumentError(f"dtype must be uint8, uint16 or float32, not {value!r}.")


def check_optional(name: str, value: object, kind: type[T]) -> T | None:
    if value is None or isinstance(value, kind):
        return value
    raise ArgumentError(f"{name} must be an arcolor.{kind.__name__} or None, not {value!r}.")


def check_pixel(name: str, value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    with contextlib.suppress(TypeError, ValueError):
        x, y = (round(check_number(name, each, 0)) for each in value)
        return x, y
    raise ArgumentError(f"{name} must be a pixel's (x, y), or None, not {value!r}.")
