"""arcolor compare"""

from argparse import Namespace
from pathlib import Path

import arcolor
from arcolor.cli import options
from arcolor.cli.darkroom import open_darkroom
from arcolor.cli.job import chosen_frames
from arcolor.cli.messages import tell
from arcolor.cli.shot import Shot
from arcolor.media import stills
from arcolor.media.files import check_writable
from arcolor.media.sheet import contact_sheet


def run(arguments: Namespace) -> None:
    output, artefacts = Path(arguments.output), options.artefacts(arguments)
    methods = options.methods(arguments) | {"auto --local": arcolor.Auto(local=True)}
    results = {}
    with open_darkroom() as darkroom:
        compositor, shot = darkroom.compositor, Shot(arguments, darkroom)
        compositor.strength, compositor.tone_map, compositor.artefacts = arguments.strength, shot.tone_map, artefacts
        check_writable(output, stills.WRITTEN, shot.files)
        frames = chosen_frames(shot.lead, slice(arguments.frame, arguments.frame + 1))
        shot.warn(frames)
        with shot.inputs(frames) as inputs:
            frame = next(inputs)
        if not arguments.real:
            methods = {name: each for name, each in methods.items() if not (each.needs_real or "local" in name)}
            tell("leaving out fit, which needs --real.")
        for label, compositor.method in methods.items():
            compositor.reset()
            results[label] = compositor.composite(**frame)
    stills.write_still(output, contact_sheet(results))
