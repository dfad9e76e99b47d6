"""arcolor demo"""

import signal
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import arcolor
from arcolor import ar
from arcolor.ar.stage.mesh import Model
from arcolor.arrays import Size
from arcolor.cli import options, staging
from arcolor.cli.dropped import open_dropped
from arcolor.cli.messages import tell
from arcolor.cli.signals import STOP_SIGNALS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.player import Player
from arcolor.demo.screen.window import NoWindowError, Window
from arcolor.demo.session import Session
from arcolor.demo.settings import OBJECTS, TONE_MAPS, Settings
from arcolor.errors import ArgumentError, MediaError
from arcolor.gl.context import create_headless
from arcolor.media import pipes
from arcolor.media.cores import shared_cores
from arcolor.media.files import check_writable
from arcolor.media.live import recording
from arcolor.media.live.sources import USUAL_RATE, Playback, Source, bundled_footage
from arcolor.media.live.webcam import USUAL_SIZE, Webcam
from arcolor.media.opening import open_clip
from arcolor.media.picture import LARGEST, Reading
from arcolor.media.stills import formats
from arcolor.resources import FOOTAGE

_UNATTENDED_SECONDS = 5  # With no window to close, and a source that has no end.
_WORTH_A_PROCESS = 100  # Frames.
_SETTLING_FRAMES = 12  # In which the match comes to rest.
_OUTCOMES = {
    "markers": "followed markers in {}.",
    "still": "the camera stood still in {}.",
    "following": "followed the surface in {}.",
    "lost": "the spot was lost in {}, which show no object.",
    "no texture": "found no texture to tell the camera's motion by in {}. arcolor marker -o makes a sheet.",
}


@shared_cores()
def run(arguments: Namespace) -> None:
    output, frames = arguments.output, arguments.frames
    analysis, model = staging.analysis(arguments), staging.model(arguments)
    calibration = analysis["calibration"]
    choices, settings = _choose(arguments, model)
    if arguments.size and max(arguments.size) > LARGEST:
        raise ArgumentError("--size is {}x{}, but the limit is {} a side.".format(*arguments.size, LARGEST))

    with ExitStack() as stack:
        source, files = _open_source(arguments, calibration.size if calibration else None)
        stack.callback(source.close)
        is_piped = output == pipes.STANDARD or arguments.source == str(pipes.STANDARD)
        if output == pipes.STANDARD:
            pipes.check_output()
        elif output:
            check_writable(output, recording.SUFFIXES, [*files, *staging.files(arguments, model)])
        staging.check_pixels(arguments, source.size)
        if calibration:
            calibration.lens(source.size)
        # A process takes a second to start, which a short run would not win back.
        is_long = not arguments.headless or source.live or (frames or source.length or 0) > _WORTH_A_PROCESS
        tracker = stack.enter_context(ar.Tracker(**analysis, dictionary=arguments.dictionary, process=is_long))
        model = staging.within_budget(model, arguments)  # Only now, so that no error comes after the wait.
        choices = replace(choices, subjects={**choices.subjects, settings.subject: model})
        bundled = not (arguments.source or source.live)
        settings.drifting = bundled if arguments.drift is None else arguments.drift
        window = None if arguments.headless else _open_window(source.size)
        ctx = window.ctx if window else create_headless()
        stack.callback(window.close if window else ctx.release)
        seconds = None
        if not window:
            if source.live and not frames:  # By the clock, since cameras deliver less than the rate that they state.
                seconds = None if is_piped else _UNATTENDED_SECONDS  # The program at the other end decides.
            elif not frames and not source.length and output and output.suffix.lower() in formats.SUFFIXES:
                frames = _SETTLING_FRAMES  # One photograph, to one picture.
            else:
                frames = frames or source.length or round(_UNATTENDED_SECONDS * source.rate)

        pipeline = stack.enter_context(closing(Pipeline(ctx, source.size, choices, tracker, staging.transfer_progress)))
        player = Player(source, pipeline, settings, tell)
        stack.callback(lambda: player.source.close())
        opener = partial(open_dropped, arguments)
        session = stack.enter_context(closing(Session(player, window, opener))) if window else None
        stack.enter_context(_stopping_between_frames(player))
        if output or not window:
            player.start_recording(output)
        try:
            player.play(frames, seconds, session)
        except BaseException:  # A lost webcam or a damaged file must cost neither this recording nor an older one.
            player.stop_recording(is_partial=True)
            raise
        player.stop_recording()
        for warning in player.source.warnings():
            tell(f"warning: {warning}")
        for state, count in player.states.items():
            tell(_OUTCOMES[state].format(f"{count} of {player.states.total()} frames"))


def _choose(arguments: Namespace, model: Model) -> tuple[Choices, Settings]:
    subject = "model" if arguments.model else arguments.object
    settings = Settings(arguments.method, arguments.strength, subject=subject, grain=arguments.grain != 0)
    settings.occlusion, settings.finish = not arguments.no_occlusion, staging.finish(arguments)
    settings.placement, settings.light = staging.placement(arguments), staging.light(arguments)
    settings.clean = arguments.clean
    tone_maps = dict(TONE_MAPS)
    if arguments.tone_map:
        settings.tone_map = arguments.tone_map if isinstance(arguments.tone_map, str) else "points"
    tone_maps[settings.tone_map] = options.tone_map(arguments, tone_maps.get(settings.tone_map)) or arcolor.ToneMap()
    subjects, artefacts = OBJECTS | {subject: model}, options.artefacts(arguments) or arcolor.Artefacts()
    return Choices(
        options.methods(arguments), tone_maps, subjects, artefacts, staging.surroundings(arguments)
    ), settings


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
    clip = open_clip(Path(name), Reading(quick=True))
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

    def stop(*_: object) -> None:
        player.stopped = True
        pipes.stopping.set()

    with ExitStack() as undo:
        for number in (signal.SIGINT, *STOP_SIGNALS):
            undo.callback(signal.signal, number, signal.signal(number, stop))
        yield
