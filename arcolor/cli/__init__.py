"""The `arcolor` command: arguments and messages."""

import importlib
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence

import arcolor
from arcolor.cli import libraries
from arcolor.cli.messages import tell
from arcolor.cli.parser import make_parser
from arcolor.cli.signals import STOP_SIGNALS
from arcolor.media import pipes


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    os.environ.setdefault("OPENCV_LOG_LEVEL", "SILENT")  # We say what goes wrong ourselves, in one line.
    os.environ.setdefault("OPENCV_VIDEOIO_MSMF_ENABLE_HW_TRANSFORMS", "0")  # With them, a webcam may take a minute.
    try:
        # Each command is a module with a `run`. They load OpenCV and GLFW, which --help should not wait for.
        importlib.import_module(f"arcolor.cli.{arguments.command}").run(arguments)
    except BrokenPipeError:  # The program that reads our output has had enough.
        return 0
    except (arcolor.ArcolorError, OSError) as error:
        tell(f"error: {error}")
        return 1
    except ImportError as error:
        tell(f"error: {libraries.explained(error)}")
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if not _is_lack_of_memory(error):
            raise
        tell("error: out of memory. The pictures are too large for this machine.")
        return 1
    return 0


def _is_lack_of_memory(error: Exception) -> bool:
    """OpenCV has one class for all of its errors, and is not imported here."""
    is_opencvs = type(error).__module__ == "cv2"
    return isinstance(error, MemoryError) or (
        is_opencvs and bool(re.search("Insufficient memory|bad_alloc", str(error)))
    )


def start() -> None:
    """As a process. One that is told to stop, as by a render farm, tidies up just as after Ctrl-C."""
    for number in (signal.SIGINT, *STOP_SIGNALS):
        signal.signal(number, _interrupt)
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    sys.exit(main())


def _interrupt(*_: object) -> None:
    pipes.stopping.set()
    raise KeyboardInterrupt
