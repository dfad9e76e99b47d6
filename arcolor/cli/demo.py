"""arcolor demo"""

import signal
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import arcolor
from arcolor.cli import options
from arcolor.cli.messages import tell
from arcolor.cli.signals import STOP_SIGNALS
from arcolor.demo.pipeline import Choices, Pipeline
from arcolor.demo.player import Player
from arcolor.demo.screen.window import NoWindowError, Window
from arcolor.demo.settings import TONE_MAPS, Settings
from arcolor.errors import ArgumentError, MediaError
from arcolor.gl.context import create_headless
from arcolor.media import recording
from arcolor.media.files import check_writable
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading, Size
from arcolor.media.sources import USUAL_RATE, Playback, Source, Swaying
from arcolor.media.stills import read_picture
from arcolor.media.webcam import USUAL_SIZE, Webcam
from arcolor.resources import DESK
from arcolor.scene.objects import OBJECTS
from arcolor.tracking.detection import check_dictionary
from arcolor.tracking.lens import Calibration, Lens

_UNATTENDED_SECONDS = 5  # With no window to close, and a source that has no end.


def run(arguments: Namespace) -> None:
    output, frames = arguments.output, arguments.frames
    dictionary = arguments.dictionary and check_dictionary(arguments.dictionary)
    calibration = arguments.calibration and Calibration.read(arguments.calibration)
    choices, settings = _choose(arguments)

    with ExitStack() as stack:
        source, files = _open_source(arguments, calibration.size if calibration else None)
        stack.callback(source.close)
        if output:
            check_writable(output, recording.SUFFIXES, files)
        lens = calibration.lens(source.size) if calibration else Lens.guess(source.size)
        settings.drifting = isinstance(source, Swaying) if arguments.drift is None else arguments.drift
        window = None if arguments.headless else _open_window(source.size)
        ctx = window.ctx if window else create_headless()
        stack.callback(window.close if window else ctx.release)
        if not window:
            output = output or recording.unused_name(".mp4")
            frames = frames or source.length or round(_UNATTENDED_SECONDS * source.rate)

        pipeline = stack.enter_context(closing(Pipeline(ctx, lens, choices, dictionary)))
        player = Player(source, pipeline, settings, window, tell)
        stack.enter_context(_stopping_between_frames(player))
        if output:
            player.start_recording(output)
        stack.callback(player.stop_recording)  # A lost webcam must not cost what has been recorded.
        player.play(frames)
        if not window:
            hint = "" if player.frames_tracked else " To print some, run: arcolor marker -o sheet.pdf"
            tell(f"followed markers in {player.frames_tracked} of {player.frames_played} frames.{hint}")


def _choose(arguments: Namespace) -> tuple[Choices, Settings]:
    options.method(arguments)
    settings = Settings(arguments.method, arguments.strength, subject=arguments.object, grain=arguments.grain != 0)
    tone_maps, subjects = dict(TONE_MAPS), dict(OBJECTS)
    if arguments.tone_map:
        settings.tone_map = arguments.tone_map if isinstance(arguments.tone_map, str) else "points"
    tone_maps[settings.tone_map] = options.tone_map(arguments, tone_maps.get(settings.tone_map)) or arcolor.ToneMap()
    if arguments.model:
        from arcolor.scene.models import load_model  # trimesh takes a while to load.

        parts = load_model(arguments.model)
        settings.subject, subjects["model"] = "model", lambda: parts
    artefacts = options.artefacts(arguments) or arcolor.Artefacts()
    return Choices(options.methods(arguments), tone_maps, subjects, artefacts), settings


def _open_source(arguments: Namespace, calibrated: Size | None) -> tuple[Source, list[Path]]:
    """With the files that it reads."""
    name, wishes = arguments.source, (arguments.size or calibrated or USUAL_SIZE, arguments.fps or USUAL_RATE)
    if name is None:
        try:
            return Webcam(0, *wishes), []
        except MediaError:
            tell("no webcam found, so showing a bundled picture. --source chooses another, or 0 says what is wrong.")
            return Swaying(read_picture(DESK), arguments.size), [DESK]
    if name.isascii() and name.isdigit() and len(name) < 4:
        return Webcam(int(name), *wishes), []
    if arguments.size or arguments.fps:
        raise ArgumentError("--size and --fps are for a webcam. A file keeps its own.")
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
