"""What `demo` and `place` share: the object, its light and the camera, from their flags."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from arcolor import ar
from arcolor.ar.calibration import Calibration
from arcolor.ar.frames import check_inside
from arcolor.ar.stage.light.surroundings import OUTSIDE_A_WINDOW
from arcolor.ar.stage.lighting import Progress
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import load_model, simplification
from arcolor.ar.stage.models.lighter import CLIPPED_BUDGET, lighter
from arcolor.ar.stage.models.simplification import detail
from arcolor.ar.stage.objects import OBJECTS, fox
from arcolor.cli import options
from arcolor.cli.messages import progress, tell
from arcolor.errors import ArgumentError


def model(arguments: Namespace) -> Model:
    if not arguments.model:
        if arguments.animation and arguments.object != "fox":
            raise ArgumentError("--animation needs --model, or --object fox.")
        if arguments.up:
            raise ArgumentError("--up needs a model's file.")
        return fox(arguments.animation) if arguments.animation else OBJECTS[arguments.object]()
    return loaded(arguments.model, arguments.animation, arguments.up)


def loaded(path: Path, animation: str | None = None, up: str | None = None) -> Model:
    found = load_model(path, animation, up)
    for warning in dict.fromkeys(found.warnings):
        tell(f"warning: {warning}")
    return found


def within_budget(whole: Model, arguments: Namespace, shown: Progress | None = None, usual: int | None = None) -> Model:
    """`shown` takes the place of the terminal's bar, and `usual` that of the budget for real time."""
    is_clipped, count = bool(arguments.silhouette), len(whole.triangles())
    if is_clipped and (obstacle := detail.obstacle(whole)):
        tell(f"warning: --silhouette does not apply to this model, since {obstacle}.")
        is_clipped = False
    budget = arguments.triangles or (CLIPPED_BUDGET if is_clipped else usual or simplification.default_budget(whole))
    if count <= budget:
        return whole
    bar = shown or partial(progress, unit="steps of simplifying")
    simpler = lighter(whole, budget, clipped=is_clipped, progress=bar)
    left = len(simpler.triangles())
    outcome = f"{left:,}, since fewer would fold it over" if left > budget else f"{left:,}"
    outcome += ", with the original's outline and normals" * is_clipped
    tell(f"simplified the model from {count:,} triangles to {outcome}. --triangles all keeps them all.")
    return simpler


def files(arguments: Namespace, shown: Model) -> list[Path]:
    """Those that an output must not replace, besides the footage."""
    return [*shown.files, *(each for each in (arguments.calibration, arguments.environment) if each)]


def placement(arguments: Namespace) -> ar.Placement:
    return ar.Placement(arguments.turn, arguments.scale if arguments.has_scale else None, arguments.height)


def finish(arguments: Namespace) -> ar.Finish:
    """A softness that is given is the compositor's to apply."""
    return ar.Finish(arguments.shutter, is_softened=arguments.softness is None)


def light(arguments: Namespace) -> ar.Light:
    usual = OUTSIDE_A_WINDOW if arguments.window else ar.Light()
    if arguments.lamp and arguments.environment:
        raise ArgumentError("--environment takes the lamp's place, so --lamp would do nothing. Try --environment-turn.")
    azimuth, elevation = arguments.lamp or usual[:2]
    glass: dict[str, Any] = {
        "glass": arguments.glass or usual.glass,
        "glass_colour": arguments.glass_colour or (1, 1, 1),
    }
    return usual._replace(azimuth=azimuth, elevation=elevation, turn=arguments.environment_turn or 0, **glass)


def surroundings(arguments: Namespace) -> ar.Surroundings:
    for flag, needed in (("environment_turn", "environment"), ("glass", "window"), ("glass_colour", "window")):
        if getattr(arguments, flag) is not None and not getattr(arguments, needed):
            raise ArgumentError(f"--{flag.replace('_', '-')} needs --{needed}.")
    found = ar.Surroundings(arguments.environment, arguments.window)
    if found.is_dark(ar.Light(turn=arguments.environment_turn or 0)):
        raise ArgumentError(f"No light comes through the windows: {arguments.environment} is black on their side.")
    return found


def analysis(arguments: Namespace) -> dict[str, Any]:
    """The arguments that `ar.Tracker` and `ar.solve` share."""
    if not options.method(arguments).follows and arguments.white:
        raise ArgumentError(f"--white works with fit and auto, not with {arguments.method}.")
    if arguments.fov and arguments.calibration:
        raise ArgumentError("--fov and --calibration both describe the lens. Give one of them.")
    calibration = arguments.calibration and Calibration.read(arguments.calibration)
    if calibration and calibration.doubt:
        tell(calibration.doubt)
    given = {name: getattr(arguments, name) for name in ("place", "white", "fov", "tilt", "roll", "ruler")}
    return given | {"calibration": calibration, "occlusion": not arguments.no_occlusion}


def check_pixels(arguments: Namespace, size: tuple[int, int]) -> None:
    ruler = arguments.ruler or ()
    pixels = ("--place", arguments.place), ("--white", arguments.white), ("--ruler", ruler[:2]), ("--ruler", ruler[2:4])
    for flag, pixel in pixels:
        check_inside(flag, pixel, size)


def transfer_progress(steps: int) -> AbstractContextManager[Callable[[], None]]:
    tell("computing how light reaches the object, which takes a few seconds.")
    return progress(steps, "directions")
