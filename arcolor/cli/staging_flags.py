"""The flags that `demo` and `place` share: for the object, the camera, the light and the match."""

import argparse
from pathlib import Path
from typing import Any

from arcolor.cli import options, values
from arcolor.compositor.choices import METHODS


class _Scale(argparse.Action):
    """A scale of 1 that is given is not the same as none."""

    def __call__(
        self, _: argparse.ArgumentParser, namespace: argparse.Namespace, value: Any, __: str | None = None
    ) -> None:
        namespace.scale, namespace.has_scale = value, True


def add_staging(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(has_scale=False)
    add = parser.add_argument_group("the object").add_argument
    add("--animation", metavar="NAME", help="of the model, or none (default: its first)")
    add(
        "--up",
        choices=("x", "y", "z", "-x", "-y", "-z"),
        help="the model's axis that points up, if it lies on its side",
    )
    add(
        "--triangles",
        type=values.triangles,
        metavar="N|all",
        help="the most that the model keeps (default: as many as play in real time)",
    )
    add(
        "--silhouette",
        action=argparse.BooleanOptionalAction,
        help="draw a coarse mesh with the original's outline and normals (default: no)",
    )
    add("--place", type=values.pixel, metavar="X,Y", help="the pixel of the first frame for the object to stand on")
    add("--white", type=values.pixel, metavar="X,Y", help="a pixel of the first frame that shows something white")
    add(
        "--scale",
        type=values.scale,
        default=1.0,
        action=_Scale,
        metavar="F",
        help="at 1, its radius is a fifth of the frame (default: a size that suits the spot)",
    )
    add("--height", type=values.metres, metavar="METRES", help="its real height")
    add("--turn", type=values.angle, default=0.0, metavar="DEGREES", help="anticlockwise, as seen from above")
    add("--no-occlusion", action="store_true", help="never let a hand or another real thing hide the object")
    add = parser.add_argument_group("the camera").add_argument
    add(
        "--calibration",
        type=Path,
        metavar="FILE",
        help="the lens, as OpenCV, ROS, BoofCV or NumPy saves it (default: a guess)",
    )
    add("--fov", type=values.field_of_view, metavar="DEGREES", help="across the frame's width (default: as found)")
    add("--tilt", type=values.tilt, metavar="DEGREES", help="by which the first frame looks down (default: as found)")
    add("--roll", type=values.roll, metavar="DEGREES", help="of the first frame, clockwise (default: as found)")
    add(
        "--ruler",
        type=values.ruler,
        metavar="X1,Y1,X2,Y2,METRES",
        help="two pixels of the first frame on the surface, and how far apart they are",
    )
    add("--shutter", type=values.shutter, default="auto", metavar="auto|DEGREES", help="for motion blur; 0 is none")
    add = parser.add_argument_group("light").add_argument
    add("--lamp", type=values.lamp, metavar="AZIMUTH,ELEVATION", help="in degrees (default: -75,66)")
    add("--environment", type=Path, metavar="FILE", help="a panorama or a mirror ball (default: a soft light)")
    add("--environment-turn", type=values.angle, metavar="DEGREES", help="to the right")
    add(
        "--window",
        type=values.window,
        action="append",
        default=[],
        metavar="AZIMUTH,ELEVATION,WIDTH,HEIGHT",
        help="an opening of a plain room, in degrees as the object sees it. Azimuth 0 is ahead, and 90 to the right",
    )
    add("--glass", choices=("clear", "frosted"), help="in the windows (default: clear)")
    add(
        "--glass-colour", "--glass-color", type=values.colour, metavar="R,G,B", help="what it lets through, from 0 to 1"
    )
    options.add_matching(parser, list(METHODS), "auto")
    options.add_tone_map(parser)
    options.add_artefacts(parser)
