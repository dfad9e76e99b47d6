"""arcolor composite"""

from argparse import Namespace

import arcolor
from arcolor.cli import pictures
from arcolor.errors import ArgumentError
from arcolor.media.stills import write_still
from arcolor.methods import METHODS

_LOCAL = {"fit": arcolor.Fit(local=True), "auto": arcolor.Auto(local=True)}


def run(arguments: Namespace) -> None:
    name = arguments.method
    if arguments.local and name not in _LOCAL:
        raise ArgumentError(f"--local works with {' and '.join(_LOCAL)}, not with {name}.")
    if not arguments.real and (arguments.local or METHODS[name].needs_real):
        option = "--local" if arguments.local else f"--method {name}"
        raise ArgumentError(f"{option} needs --real, a render of the real things in view.")
    inputs = pictures.load(arguments)
    with arcolor.Compositor(
        method=_LOCAL[name] if arguments.local else name, strength=arguments.strength
    ) as compositor:
        write_still(arguments.output, compositor.composite(**inputs))
