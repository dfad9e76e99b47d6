"""arcolor composite"""

import dataclasses
from argparse import Namespace

import numpy as np

from arcolor.cli import options
from arcolor.cli.darkroom import open_darkroom
from arcolor.cli.job import Job
from arcolor.cli.shot import Shot
from arcolor.errors import ArgumentError
from arcolor.media.destination import Destination


def run(arguments: Namespace) -> None:
    method, artefacts = options.method(arguments), options.artefacts(arguments)
    if not arguments.real and (arguments.local or method.needs_real):
        option = "--local" if arguments.local else f"--method {arguments.method}"
        raise ArgumentError(f"{option} needs --real, a render of the real things in view.")
    if arguments.local and arguments.lut:
        raise ArgumentError("--local varies over the frame, which a look-up table cannot hold.")
    destination = Destination(arguments.output, alpha=arguments.matched_only)

    with open_darkroom() as darkroom:
        compositor, shot = darkroom.compositor, Shot(arguments, darkroom)
        compositor.method, compositor.strength, compositor.tone_map = method, arguments.strength, shot.tone_map
        if arguments.smoothing is not None:
            compositor.smoothing = arguments.smoothing
        job = Job(arguments, destination, shot.lead, shot.files)
        shot.warn(job.frames)
        frames = job.with_warm_up(compositor.smoothing)
        if artefacts:  # A frame has the same grain in whichever part it is done.
            compositor.artefacts = dataclasses.replace(artefacts, seed=(artefacts.seed + frames.start) % 2**32)
        shown = shot.clips["rendered" if arguments.matched_only else "camera"].first
        deep = destination.is_deep and shown.pixels.dtype != np.uint8

        with shot.inputs(frames) as inputs:
            results = (darkroom.composite(deep=deep, layer=arguments.matched_only, **each) for each in inputs)
            job.write(darkroom, shot.size, frames, results)
