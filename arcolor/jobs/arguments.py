"""What a job is asked to do."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import arcolor


class Inputs(NamedTuple):
    paths: Mapping[str, Path]
    """By role."""
    layers: Mapping[str, str]
    """Of EXR files, by role."""
    rate: Fraction | None = None
    """Of sequences."""
    resize: bool = False
    premultiplied: bool = False
    spaces: Mapping[str, str] = {}
    """OpenColorIO's names of colour spaces, by role."""
    view: str | None = None
    config: str | None = None
    """OpenColorIO's."""
    starts: Mapping[str, int] = {}
    """The camera's frame on which an input's first falls, by role."""
    at: tuple[int, int] | None = None
    """Where the top left corner of a render of another size goes."""


class Outputs(NamedTuple):
    name: str
    frames: slice | None = None
    rate: Fraction | None = None
    lut: Path | None = None
    curves: Path | None = None
    codec: str | None = None
    quality: int | None = None
    keep_location: bool = False


class Matching(NamedTuple):
    """The compositor's options."""

    method: Any
    strength: float = 1.0
    smoothing: float | None = None
    tone_map: Callable[[arcolor.ToneMap | None], arcolor.ToneMap | None] = lambda usual: usual
    """From the one that the renders would get if none were named."""
    artefacts: arcolor.Artefacts | None = None
    blending: str | None = None
    """None follows the renders."""
    white: tuple[int, int] | None = None
    """In the reference."""


class Reporter(NamedTuple):
    tell: Callable[[str], None]
    progress: Callable[..., AbstractContextManager[Callable[[], None]]]
    """Takes a number of frames, or of other things and their name, and yields what to call after each."""
