"""arcolor demo"""

import itertools
from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path

from arcolor.cli.messages import tell
from arcolor.demo.player import Player
from arcolor.demo.window import NoWindowError, Window
from arcolor.errors import ArcolorError, MediaError
from arcolor.gl.context import create_headless
from arcolor.media import recording
from arcolor.media.files import check_writable
from arcolor.media.sources import Source, Video, Webcam, open_source
from arcolor.methods import METHODS
from arcolor.resources import ASSETS

_UNATTENDED_SECONDS = 5  # With no window to close, and a source that has no end.


def run(arguments: Namespace) -> None:
    output, frames = arguments.output, arguments.frames
    if output:
        check_writable(output, recording.SUFFIXES, [Path(arguments.source)] if arguments.source else [])
    others = [name for name, method in METHODS.items() if name != arguments.method and not method.needs_real]
    failure = None

    with ExitStack() as stack:
        source = stack.enter_context(closing(_open_source(arguments.source)))
        first = source.read()
        size = first.shape[1], first.shape[0]
        window = None if arguments.headless else _open_window(size)
        ctx = window.ctx if window else create_headless()
        stack.callback(window.close if window else ctx.release)
        if not window:
            output = output or _unused_name()
            frames = frames or (None if isinstance(source, Video) else round(_UNATTENDED_SECONDS * source.rate))
        player = stack.enter_context(closing(Player(ctx, source, first, [arguments.method, *others])))
        record = stack.enter_context(recording.recording(output, size, source.rate)) if output else None
        # Neither Ctrl-C nor a lost webcam may cost what has been recorded.
        try:
            player.play(frames, window, record)
        except KeyboardInterrupt:
            if not player.frames_played:
                raise
        except ArcolorError as error:
            failure = error

    if output:
        tell(f"recorded {player.frames_played} frames to {output}.")
    if failure:
        raise failure


def _open_source(name: str | None) -> Source:
    if name is not None:
        return open_source(name)
    try:
        return Webcam(0)
    except MediaError:
        tell("no webcam found, so playing bundled footage. --source chooses another.")
        return Video(ASSETS / "box.mp4")


def _open_window(size: tuple[int, int]) -> Window | None:
    try:
        return Window(size)
    except NoWindowError as error:
        tell(f"no screen to open a window on, so recording instead ({error}).")
        return None


def _unused_name() -> Path:
    names = (Path(f"arcolor-demo-{n}.mp4" if n > 1 else "arcolor-demo.mp4") for n in itertools.count(1))
    return next(name for name in names if not name.exists())
