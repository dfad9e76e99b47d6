"""The flags that several commands share, and the compositor's options that they stand for."""

import dataclasses
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

import arcolor
from arcolor.cli import values
from arcolor.compositor.choices import CORRECTIONS, CURVES, METHODS, SPACES, Method
from arcolor.errors import ArgumentError
from arcolor.jobs.arguments import Inputs, Matching, Outputs

LAYERS = ("camera", "rendered", "real", "mask", "shadow", "occlusion")
_PARAMETERS = ("local", "space", "bins")
_TONE = ("key", "exposure", "contrast", "correction", "saturation")
_ARTEFACTS = ("grain", "seed", "softness", "vignette", "aberration")


def add_matching(parser: ArgumentParser, methods: Sequence[str], default: str | None) -> None:
    add = parser.add_argument_group("matching").add_argument
    if methods:
        add("--method", choices=methods, default=default, help=f"default: {default}")
    if "fit" in methods:
        add("--local", action="store_true", default=None, help="with fit or auto: follow uneven light")
    add("--space", choices=list(SPACES), help="the colour space of blend, transfer or cdf")
    add("--bins", type=int, metavar="N", help="of cdf, from 5 to 1024 (default: 50)")
    add("--strength", type=float, default=1.0, metavar="X", help="from 0, no matching, to 1 (the default)")


def add_tone_map(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("tone mapping of the renders").add_argument
    add("--tone-map", type=values.curve, metavar="CURVE", help=f"{', '.join(CURVES)}, or points such as 0:0,1:0.7,8:1")
    add("--key", type=float, metavar="X", help="the level of the log-average (default: 0.18)")
    add("--exposure", type=float, metavar="X", help="multiplies the luminance (default: 1)")
    add("--contrast", type=float, metavar="X", help="of power and bilateral (default: 0.6)")
    add("--correction", choices=CORRECTIONS, help="of colours, for the lost contrast (default: nonlinear)")
    add("--saturation", type=float, metavar="X", help="fixes the correction's factor")


def add_artefacts(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("camera artefacts, for the virtual objects").add_argument
    add("--grain", type=values.grain, metavar="auto|X", help="measured, or a deviation such as 0.02")
    add("--seed", type=int, metavar="N", help="of the grain")
    add("--softness", type=float, metavar="PIXELS", help="the deviation of a blur")
    add("--vignette", type=float, metavar="X", help="the share of light lost in the corners")
    add("--aberration", type=float, metavar="PIXELS", help="colour fringes in the corners")


def methods(arguments: Namespace) -> dict[str, Method]:
    """All of them, each with those of the given parameters that it takes."""
    given = _given(arguments, _PARAMETERS)
    return {
        name: dataclasses.replace(each, **{key: given[key] for key in given if _takes(each, key)})  # type: ignore[type-var]
        for name, each in METHODS.items()
    }


def method(arguments: Namespace) -> Method:
    for key in _given(arguments, _PARAMETERS):
        if not _takes(METHODS[arguments.method], key):
            takers = " and ".join(name for name, each in METHODS.items() if _takes(each, key))
            raise ArgumentError(f"--{key} works with {takers}, not with {arguments.method}.")
    return methods(arguments)[arguments.method]


def tone_map(arguments: Namespace, usual: arcolor.ToneMap | None = None) -> arcolor.ToneMap | None:
    """`usual` is for when no other curve is named."""
    given = _given(arguments, _TONE)
    if usual and arguments.tone_map in (None, usual.curve):
        return dataclasses.replace(usual, **given)
    if given and not arguments.tone_map:
        raise ArgumentError(f"--{next(iter(given))} needs --tone-map.")
    return arcolor.ToneMap(arguments.tone_map, **given) if arguments.tone_map else None


def artefacts(arguments: Namespace) -> arcolor.Artefacts | None:
    given = _given(arguments, _ARTEFACTS)
    if "seed" in given and "grain" not in given:
        raise ArgumentError("--seed needs --grain.")
    return arcolor.Artefacts(**given) if given else None


def matching(arguments: Namespace, method: str | Method) -> Matching:
    smoothing = getattr(arguments, "smoothing", None)
    chosen = partial(tone_map, arguments) if "tone_map" in arguments else Matching(None).tone_map
    return Matching(
        method, arguments.strength, smoothing, chosen, artefacts(arguments), getattr(arguments, "blending", None)
    )


def inputs(arguments: Namespace, roles: Sequence[str]) -> Inputs:
    paths = {role: path for role in roles if (path := getattr(arguments, role))}
    layers = _by_role("--exr-layer", arguments.exr_layer, paths)
    spaces = _by_role("--colour-space", arguments.colour_space, [role for role in paths if role not in LAYERS[3:]])
    if "real" in paths and "rendered" in spaces:
        spaces.setdefault("real", spaces["rendered"])
    flags = _given(arguments, ("resize", "premultiplied", "view", "at"))
    starts = _starts(getattr(arguments, "start", []), [role for role in paths if role != "camera"])
    rate = getattr(arguments, "fps", None)
    return Inputs(paths, layers, rate, spaces=spaces, config=arguments.ocio, starts=starts, **flags)


def outputs(arguments: Namespace) -> Outputs:
    return Outputs(
        arguments.output,
        rate=arguments.fps,
        **_given(arguments, ("frames", "lut", "curves", "codec", "quality", "keep_location")),
    )


def _by_role(flag: str, values: Sequence[str], roles: Collection[str]) -> dict[str, str]:
    """A value that names none of `roles` is for the render, or else for the first."""
    found, usual = {}, "rendered" if "rendered" in roles else next(iter(roles))
    for given in values:
        role, _, name = given.partition("=") if "=" in given else (usual, "", given)
        if role not in roles:
            raise ArgumentError(f"{flag} {given} must name one of the inputs: {', '.join(roles)}.")
        found[role] = name
    return found


def _starts(given: Sequence[tuple[str, int]], roles: Collection[str]) -> dict[str, int]:
    """One that names no input is for all that have none of their own."""
    named = dict(given)
    usual = dict.fromkeys(roles, named.pop("")) if "" in named else {}
    for role in named.keys() - roles:
        raise ArgumentError(f"--start {role}={named[role]} must name one of the inputs: {', '.join(roles)}.")
    return usual | named


def _given(arguments: Namespace, names: Sequence[str]) -> Mapping[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def _takes(each: Any, parameter: str) -> bool:
    return any(field.name == parameter and field.init for field in dataclasses.fields(each))
