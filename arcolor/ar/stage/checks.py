"""Checks a stage's settings as they are set, so that a wrong value is named at once and not some frames later."""

import math
from typing import Any, TypeVar

import numpy as np

from arcolor.ar.stage.light.portal import GLASSES
from arcolor.ar.stage.light.surroundings import Light
from arcolor.ar.stage.placement import Placement
from arcolor.ar.stage.settings import Finish
from arcolor.errors import ArgumentError, check_choice, check_integer, check_number

T = TypeVar("T")
_TINY, _HUGE = 1e-9, 1e9


def checked_placement(given: object) -> Placement:
    placement = _of_kind("placement", given, Placement)
    for name in ("turn", "pitch", "roll"):
        check_number(name, getattr(placement, name), -_HUGE, _HUGE)
    for name in ("scale", "height", "zoom"):
        if name == "zoom" or getattr(placement, name) is not None:
            check_number(name, getattr(placement, name), _TINY, _HUGE)
    _check_numbers("offset", placement.offset, (2,), "(x, y)")
    return placement


def checked_light(given: object) -> Light:
    light = _of_kind("light", given, Light)
    for name in ("azimuth", "elevation", "turn"):
        check_number(name, getattr(light, name), -_HUGE, _HUGE)
    check_choice("glass", light.glass, GLASSES)
    _check_numbers("glass_colour", light.glass_colour, (3,), "(red, green, blue), with none below 0", least=0)
    return light._replace(glass_colour=tuple(light.glass_colour))


def checked_finish(given: object) -> Finish:
    finish = _of_kind("finish", given, Finish)
    check_number("shutter", finish.shutter, 0)
    if finish.drawings != "auto":
        check_integer("drawings", finish.drawings, 1, 4096)
    _check_numbers("colours", finish.colours, (3, 3), "a 3x3 matrix")
    return finish


def _of_kind(name: str, given: object, kind: type[T]) -> T:
    if not isinstance(given, kind):
        raise ArgumentError(f"{name} must be an arcolor.ar.{kind.__name__}, not {given!r}.")
    return given


def _check_numbers(name: str, given: Any, shape: tuple[int, ...], wanted: str, least: float = -math.inf) -> None:
    try:
        values = np.asarray(given)
        is_sound = values.shape == shape and bool((np.isfinite(values) & (values >= least)).all())
    except (TypeError, ValueError):
        is_sound = False
    if not is_sound:
        raise ArgumentError(f"{name} must be {wanted}, not {given!r}.")
