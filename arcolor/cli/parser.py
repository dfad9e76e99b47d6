"""Every command's arguments."""

import argparse
import re
import sys
from pathlib import Path
from typing import Any, NoReturn

import arcolor
from arcolor.cli import options, values
from arcolor.cli.messages import tell
from arcolor.cli.staging_flags import add_staging
from arcolor.compositor.choices import BLENDINGS, METHODS
from arcolor.media.video import codecs

GRADES = ("blend", "transfer", "cdf", "mkl")
_OBJECTS = ("cup", "fox", "sphereflake", "chart")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._negative_number_matcher = re.compile(r"-\.?\d|-[xyz]$")  # Or "-60,30" would be taken for a flag.

    def error(self, message: str) -> NoReturn:
        tell(f"error: {message}")
        sys.exit(2)


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="arcolor", description=arcolor.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"arcolor {arcolor.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, describe in (
        ("demo", _demo),
        ("place", _place),
        ("marker", _marker),
        ("composite", _composite),
        ("grade", _grade),
        ("compare", _compare),
        ("bench", _bench),
        ("doctor", _doctor),
    ):
        describe(commands.add_parser(name, help=describe.__doc__, description=describe.__doc__, allow_abbrev=False))
    return parser


def _demo(parser: argparse.ArgumentParser) -> None:
    """Stand a virtual object on a real desk, live."""
    add = parser.add_argument
    add("--source", help="a webcam's index, a video, a picture or - (default: a webcam, or bundled footage)")
    add("-o", "--output", type=Path, metavar="FILE", help="record a video, or the last frame as a picture")
    add("--frames", type=values.count, metavar="N", help="stop after N frames")
    add("--headless", action="store_true", help="open no window, and record")
    add("--clean", action="store_true", help="show the composite alone, with no controls")
    add("--size", type=values.size, metavar="WxH", help="to ask of a webcam (default: 1280x720, or the calibration's)")
    add("--fps", type=values.rate, help="to ask of a webcam (default: 30)")
    add("--dictionary", metavar="NAME", help="of the markers, such as DICT_ARUCO_ORIGINAL (default: any)")
    add("--drift", action=argparse.BooleanOptionalAction, help="let a simulated white balance and exposure wander")
    subject = parser.add_mutually_exclusive_group().add_argument
    subject("--object", choices=_OBJECTS, default="cup", help="default: cup")
    subject("--model", type=Path, metavar="FILE", help="an object of your own: glTF, GLB, OBJ, STL or PLY")
    add_staging(parser)


def _place(parser: argparse.ArgumentParser) -> None:
    """Put a 3D model into a clip or a photograph."""
    add = parser.add_argument
    add("footage", type=Path, help="a video, a sequence or a photograph")
    add("model", type=Path, nargs="?", help="glTF, GLB, OBJ, STL or PLY (default: a cup)")
    add("-o", "--output", required=True, metavar="OUT")
    add("--preview", action="store_true", help="write a sheet of a few frames, with pixel rulers and the surface")
    add("--place-frame", type=values.index, default=0, metavar="N", help="the frame that --place is a pixel of, from 0")
    add("--save-camera", type=Path, metavar="FILE", help="also write the solved camera, as a .gltf or .glb")
    add("--camera", type=Path, metavar="FILE", help="use a saved camera in place of solving")
    add("--matched-only", action="store_true", help="write the object and its shadow alone, with alpha")
    add("--object", choices=_OBJECTS, default="cup", help="a built-in one, in place of a model (default: cup)")
    _add_reading(parser)
    _add_output(parser)
    add_staging(parser)


def _marker(parser: argparse.ArgumentParser) -> None:
    """Make a sheet to print, for the demo to track and to measure colours on."""
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="a .pdf or a .png")
    parser.add_argument("--paper", type=str.lower, choices=("a4", "letter"), default="a4", help="default: a4")


def _composite(parser: argparse.ArgumentParser) -> None:
    """Composite a render over camera footage. Each input is a picture, a sequence or a video."""
    _add_layers(parser)
    parser.add_argument("--at", type=values.corner, metavar="X,Y", help="where the top left of a smaller render goes")
    parser.add_argument("--matched-only", action="store_true", help="write the objects and shadows alone, with alpha")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--reference-frame", type=values.index, metavar="N", help="the frame that the render was lit for, from 0")
    add("--reference", type=Path, metavar="FILE", help="or a picture from the camera that it was lit for")
    parser.add_argument(
        "--white", type=values.pixel, metavar="X,Y", help="a pixel of that frame that shows a white thing"
    )
    _add_job(parser)
    options.add_matching(parser, list(METHODS), "auto")
    options.add_tone_map(parser)
    options.add_artefacts(parser)


def _grade(parser: argparse.ArgumentParser) -> None:
    """Match the colours of a whole shot to another's, or to those of one of its own frames."""
    add = parser.add_argument
    add("input", type=Path, help="a picture, a sequence or a video")
    choose = parser.add_mutually_exclusive_group(required=True).add_argument
    choose("--reference", type=Path, metavar="REF", help="the shot to match, of any size and length")
    choose(
        "--reference-frame", type=values.index, metavar="N", help="or undo the camera's drift from this frame's look"
    )
    choose("--deflicker", type=values.period, metavar="FRAMES", help="or remove changes that are faster than this")
    add("-o", "--output", required=True, metavar="OUT")
    add("--mask", type=Path, metavar="FILE", help="what is black in this picture is neither measured nor changed")
    add("--per-frame", action="store_true", help="find a map for each frame, and not one for the clip")
    _add_reading(parser)
    _add_job(parser)
    options.add_matching(parser, GRADES, "mkl")


def _compare(parser: argparse.ArgumentParser) -> None:
    """Write a labelled sheet of what every method makes of the same frame."""
    _add_layers(parser)
    parser.add_argument("--frame", type=values.index, default=0, metavar="N", help="of a clip (default: 0, the first)")
    options.add_matching(parser, (), None)
    options.add_tone_map(parser)
    options.add_artefacts(parser)


def _bench(parser: argparse.ArgumentParser) -> None:
    """Time every method on this machine."""
    add = parser.add_argument
    add("--size", type=values.size, default=(720, 480), metavar="WxH", help="default: 720x480")
    add("--frames", type=values.count, default=100, metavar="N", help="frames to time (default: 100)")
    add("--json", action="store_true", help="print JSON instead of a table")
    options.add_matching(parser, (), None)
    options.add_tone_map(parser)
    options.add_artefacts(parser)


def _doctor(_: argparse.ArgumentParser) -> None:
    """Check OpenGL, the cameras and the codecs, and say how to mend what is missing."""


def _add_layers(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("camera", type=Path, help="what the camera saw")
    add("rendered", type=Path, help="the render with the virtual objects; alpha is coverage")
    add("-o", "--output", required=True, metavar="OUT")
    add("--real", type=Path, metavar="FILE", help="the same view with only the models of real things")
    add("--mask", type=Path, metavar="FILE", help="the coverage of the virtual objects")
    add("--shadow", type=Path, metavar="FILE", help="factors on the camera's light (default: a Shadow Catcher pass)")
    add("--occlusion", type=Path, metavar="FILE", help="the coverage of real things in front of the objects")
    add("--blending", choices=BLENDINGS, help="default: linear for linear renders such as EXR, and else srgb")
    add(
        "--start",
        type=values.start,
        action="append",
        default=[],
        metavar="[INPUT=]N",
        help="the camera's frame, from 0, on which the first frame of an input falls, or that of all the others",
    )
    add("--resize", action="store_true", help="scale the other inputs to the camera's size")
    add("--premultiplied", action="store_true", help="the renders' colours are multiplied by alpha; EXR's always are")
    _add_reading(parser)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--exr-layer",
        action="append",
        default=[],
        metavar="[INPUT=]NAME",
        help="a layer, part or channel of an EXR file, such as diffuse or mask=matte.A",
    )
    add = parser.add_argument_group("colour management, by OpenColorIO").add_argument
    add(
        "--colour-space",
        "--color-space",
        action="append",
        default=[],
        metavar="[INPUT=]NAME",
        help="what an input's numbers mean, such as ACEScg or 'camera=Apple Log' (default: what the file says)",
    )
    add("--view", metavar="NAME", help="the view transform of linear and log inputs, such as ACES or Filmic")
    add("--ocio", metavar="CONFIG", help="default: $OCIO, or else the built-in ACES studio config")


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--frames", type=values.span, metavar="N|A:B", help="the first N frames, or from A up to B, counting from 0")
    add("--fps", type=values.rate, help="the frame rate of sequences (default: that of the video beside them, or 24)")
    add("--codec", type=values.codec, choices=codecs.NAMES, help="of a video (default: h264, or hevc for HDR)")
    add(
        "--quality",
        type=values.quality,
        metavar="N",
        help="of a video, JPEG or WebP, from 1 to 100 (a video's default: 70)",
    )
    add("--keep-location", action="store_true", help="keep the plate's GPS position among the output's tags")


def _add_job(parser: argparse.ArgumentParser) -> None:
    _add_output(parser)
    add = parser.add_argument
    add("--lut", type=Path, metavar="OUT.cube", help="also write the map as a look-up table")
    add("--curves", type=Path, metavar="OUT.csv", help="also write each frame's exposure change and channel gains")
    add("--smoothing", type=float, metavar="FRAMES", help="the match's time constant (default: 8)")
