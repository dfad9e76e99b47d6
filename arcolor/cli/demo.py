"""arcolor demo"""

import signal
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

import arcolor
from arcolor import ar
from arcolor.ar.analysis.geometry.markers.detection import check_dictionary
from arcolor.ar.calibration import Calibration
from arcolor.ar.stage.light.environment import read_environment
from arcolor.ar.stage.light.portal import Portal
from arcolor.ar.stage.light.surroundings import OUTSIDE_A_WINDOW, Light, Surroundings
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import load_model, simplification
from arcolor.ar.stage.objects import OBJECTS, fox
from arcolor.ar.stage.placement import Placement
from arcolor.arrays import Size
from arcolor.cli import options
from arcolor.cli.messages import progress, tell
from arcolor.cli.signals import STOP_SIGNALS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.player import Player
from arcolor.demo.screen.window import NoWindowError, Window
from arcolor.demo.settings import TONE_MAPS, Settings
from arcolor.errors import ArgumentError, MediaError
from arcolor.gl.context import create_headless
from arcolor.media import pipes
from arcolor.media.files import check_writable
from arcolor.media.live import recording
from arcolor.media.live.sources import USUAL_RATE, Playback, Source, bundled_footage
from arcolor.media.live.webcam import USUAL_SIZE, Webcam
from arcolor.media.opening import open_clip
from arcolor.media.picture import LARGEST, Reading
from arcolor.resources import FOOTAGE

_UNATTENDED_SECONDS = 5  # With no window to close, and a source that has no end.
_OUTCOMES = {
    "markers": "followed markers in {}.",
    "still": "the camera stood still in {}.",
    "following": "followed the surface in {}.",
    "lost": "the spot was lost in {}, which show no object.",
    "no texture": "found no texture to tell the camera's motion by in {}. arcolor marker -o makes a sheet.",
}


def run(arguments: Namespace) -> None:
    output, frames = arguments.output, arguments.frames
    dictionary = arguments.dictionary and check_dictionary(arguments.dictionary)
    calibration = arguments.calibration and Calibration.read(arguments.calibration)
    if calibration and calibration.doubt:
        tell(calibration.doubt)
    choices, settings = _choose(arguments)
    if arguments.size and max(arguments.size) > LARGEST:
        raise ArgumentError("--size is {}x{}, but the limit is {} a side.".format(*arguments.size, LARGEST))

    with ExitStack() as stack:
        source, files = _open_source(arguments, calibration.size if calibration else None)
        stack.callback(source.close)
        is_piped = output == pipes.STANDARD or arguments.source == str(pipes.STANDARD)
        if output == pipes.STANDARD:
            pipes.check_output()
        elif output:
            others = [each for each in (arguments.calibration, arguments.environment) if each]
            model_files = choices.subjects["model"].files if arguments.model else ()
            check_writable(output, recording.SUFFIXES, [*files, *others, *model_files])
        for flag, pixel in (("--place", arguments.place), ("--white", arguments.white)):
            if pixel and not all(0 <= at < side for at, side in zip(pixel, source.size, strict=True)):
                raise ArgumentError("{} {:g},{:g} is outside the {}x{} frame.".format(flag, *pixel, *source.size))
        if calibration:
            calibration.lens(source.size)
        if arguments.model or arguments.triangles:  # Only now, so that a wrong argument is not reported after the wait.
            model = choices.subjects[settings.subject]
            model = _within_budget(OBJECTS[model]() if isinstance(model, str) else model, arguments.triangles)
            choices = replace(choices, subjects={**choices.subjects, settings.subject: model})
        bundled = not (arguments.source or source.live)
        settings.drifting = bundled if arguments.drift is None else arguments.drift
        window = None if arguments.headless else _open_window(source.size)
        ctx = window.ctx if window else create_headless()
        stack.callback(window.close if window else ctx.release)
        seconds = None
        if not window:
            output = output or recording.unused_name(".mp4")
            if source.live and not frames:  # By the clock, since cameras deliver less than the rate that they state.
                seconds = None if is_piped else _UNATTENDED_SECONDS  # The program at the other end decides.
            else:
                frames = frames or source.length or round(_UNATTENDED_SECONDS * source.rate)

        tracker = ar.Tracker(arguments.place, arguments.white, calibration=calibration, dictionary=dictionary)
        pipeline = stack.enter_context(closing(Pipeline(ctx, source.size, choices, tracker, _transfer_progress)))
        player = Player(source, pipeline, settings, window, tell)
        stack.enter_context(_stopping_between_frames(player))
        if output:
            player.start_recording(output)
        try:
            player.play(frames, seconds)
        except BaseException:  # A lost webcam or a damaged file must cost neither this recording nor an older one.
            player.stop_recording(is_partial=True)
            raise
        player.stop_recording()
        for warning in source.warnings():
            tell(f"warning: {warning}")
        for state, count in player.states.items():
            tell(_OUTCOMES[state].format(f"{count} of {player.states.total()} frames"))


def _choose(arguments: Namespace) -> tuple[Choices, Settings]:
    if not options.method(arguments).follows and arguments.white:
        raise ArgumentError(f"--white works with fit and auto, not with {arguments.method}.")
    settings = Settings(arguments.method, arguments.strength, subject=arguments.object, grain=arguments.grain != 0)
    settings.occlusion = not arguments.no_occlusion
    tone_maps, subjects = dict(TONE_MAPS), dict(Choices({}).subjects)
    if arguments.tone_map:
        settings.tone_map = arguments.tone_map if isinstance(arguments.tone_map, str) else "points"
    tone_maps[settings.tone_map] = options.tone_map(arguments, tone_maps.get(settings.tone_map)) or arcolor.ToneMap()
    if arguments.model:
        model = load_model(arguments.model, arguments.animation)
        for warning in dict.fromkeys(model.warnings):
            tell(f"warning: {warning}")
        settings.subject, subjects["model"] = "model", model
    elif arguments.animation:
        if arguments.object != "fox":
            raise ArgumentError("--animation needs --model, or --object fox.")
        subjects["fox"] = fox(arguments.animation)
    settings.placement = Placement(scale=arguments.scale)
    light = OUTSIDE_A_WINDOW if arguments.window else Light()
    settings.light = light._replace(
        turn=arguments.environment_turn or 0,
        glass=arguments.glass or light.glass,
        glass_colour=arguments.glass_colour or (1, 1, 1),
    )
    artefacts = options.artefacts(arguments) or arcolor.Artefacts()
    return Choices(options.methods(arguments), tone_maps, subjects, artefacts, _surroundings(arguments)), settings


def _within_budget(model: Model, wanted: int | None) -> Model:
    budget, count = wanted or simplification.default_budget(model), len(model.triangles())
    if count <= budget:
        return model
    with progress(simplification.STEPS, "steps of simplifying") as advance:
        model = simplification.simplified(model, budget, advance)
    left = len(model.triangles())
    outcome = f"{left:,}, since fewer would fold it over" if left > budget else f"{left:,}"
    tell(f"simplified the model from {count:,} triangles to {outcome}. --triangles all keeps them all.")
    return model


def _surroundings(arguments: Namespace) -> Surroundings:
    for flag, needed in (("environment_turn", "environment"), ("glass", "window"), ("glass_colour", "window")):
        if getattr(arguments, flag) is not None and not getattr(arguments, needed):
            raise ArgumentError(f"--{flag.replace('_', '-')} needs --{needed}.")
    portals = [Portal(*each) for each in arguments.window]
    surroundings = Surroundings(arguments.environment and read_environment(arguments.environment), portals)
    if surroundings.is_dark(Light(turn=arguments.environment_turn or 0)):
        raise ArgumentError(f"No light comes through the windows: {arguments.environment} is black on their side.")
    return surroundings


def _transfer_progress(steps: int) -> AbstractContextManager[Callable[[], None]]:
    tell("computing how light reaches the object, which takes a few seconds.")
    return progress(steps, "directions")


def _open_source(arguments: Namespace, calibrated: Size | None) -> tuple[Source, list[Path]]:
    """With the files that it reads."""
    name, wishes = arguments.source, (arguments.size or calibrated or USUAL_SIZE, arguments.fps or USUAL_RATE)
    if name is None:
        try:
            return Webcam(None, *wishes), []
        except MediaError:
            tell("no webcam found, so playing bundled footage. --source chooses another, or 0 says what is wrong.")
            return bundled_footage(arguments.size), [FOOTAGE]
    if name.isascii() and name.isdigit() and len(name) < 4:
        return Webcam(int(name), *wishes), []
    if arguments.size or arguments.fps:
        raise ArgumentError("--size and --fps are for a webcam. A file keeps its own.")
    if name == str(pipes.STANDARD):
        from arcolor.media.live.stream import Stream  # It loads PyAV.

        return Stream(), []
    clip = open_clip(Path(name), Reading())
    return Playback(clip), list(clip.files)


def _open_window(size: Size) -> Window | None:
    try:
        return Window(size)
    except NoWindowError as error:
        tell(f"no screen to open a window on, so recording instead ({error}).")
        return None


@contextmanager
def _stopping_between_frames(player: Player) -> Iterator[None]:
    """Ctrl-C then cannot tear a recording."""
    with ExitStack() as undo:
        for number in (signal.SIGINT, *STOP_SIGNALS):
            undo.callback(signal.signal, number, signal.signal(number, lambda *_: setattr(player, "stopped", True)))
        yield
