"""The `arcolor` command: arguments and messages."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import arcolor
from arcolor.methods import METHODS


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        # Each command is a module with a `run`. They load OpenCV and GLFW, which --help should not wait for.
        importlib.import_module(f"arcolor.cli.{arguments.command}").run(arguments)
    except (arcolor.ArcolorError, OSError) as error:
        tell(f"error: {error}")
        return 1
    except ImportError as error:
        tell(f"error: {error}. On Debian and Ubuntu, 'apt-get install libgl1 libglib2.0-0' gives what OpenCV needs.")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def tell(message: str) -> None:
    print(f"arcolor: {message}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        tell(f"error: {message}")
        sys.exit(2)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="arcolor", description=arcolor.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"arcolor {arcolor.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    demo = command("demo", "Match a turning sphereflake to a webcam, live.")
    demo.add_argument("--source", help="a webcam's index, a video or a picture (default: webcam 0, or bundled footage)")
    demo.add_argument("--method", choices=[name for name in METHODS if not METHODS[name].needs_real], default="auto")
    demo.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="record a video, or the last frame as a picture"
    )
    demo.add_argument("--frames", type=_count, metavar="N", help="stop after N frames")
    demo.add_argument("--headless", action="store_true", help="open no window, and record")

    composite = command("composite", "Composite a render over a camera picture.")
    _add_inputs(composite)
    composite.add_argument("--method", choices=list(METHODS), default="auto")
    composite.add_argument("--local", action="store_true", help="with fit or auto: follow uneven light; needs --real")
    _add_inputs(command("compare", "Write a labelled sheet of what every method makes of the same pictures."))

    bench = command("bench", "Time every method on this machine.")
    bench.add_argument("--size", type=_size, default=(720, 480), metavar="WxH", help="default: 720x480")
    bench.add_argument("--frames", type=_count, default=100, metavar="N", help="frames to time (default: 100)")
    bench.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


def _add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("camera", type=Path, help="the camera's picture")
    parser.add_argument("rendered", type=Path, help="the render with the virtual objects; alpha is coverage")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT")
    parser.add_argument("--real", type=Path, metavar="FILE", help="the same view with only the models of real things")
    parser.add_argument("--mask", type=Path, metavar="FILE", help="the coverage of the virtual objects")
    parser.add_argument("--strength", type=float, default=1.0, help="from 0, no matching, to 1 (the default)")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"must be a whole number of 1 or more, not {text!r}")
    return int(text)


def _size(text: str) -> tuple[int, int]:
    width, _, height = text.lower().partition("x")
    if not (width.isdecimal() and height.isdecimal() and int(width) and int(height)):
        raise argparse.ArgumentTypeError(f"must be WIDTHxHEIGHT, such as 720x480, not {text!r}")
    return int(width), int(height)
