"""arcolor place"""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import arcolor
from arcolor import ar
from arcolor.ar.camera_file.writing import check_destination
from arcolor.cli import options, staging
from arcolor.cli.messages import REPORTER
from arcolor.errors import ArgumentError
from arcolor.jobs.place import Placing, place
from arcolor.media.cores import shared_cores


@shared_cores()
def run(arguments: Namespace) -> None:
    for flag in ("calibration", "fov", "tilt", "roll", "ruler"):
        if arguments.camera and getattr(arguments, flag) is not None:
            raise ArgumentError(f"--camera already has its lens, its tilt and its metres, so --{flag} cannot apply.")
    if arguments.place_frame and not arguments.place:
        raise ArgumentError("--place-frame says which frame --place is a pixel of, so it needs --place.")
    if arguments.model and arguments.object != "cup":
        raise ArgumentError("Give a model or --object, and not both.")
    if arguments.save_camera:
        check_destination(arguments.save_camera)
    solving = staging.analysis(arguments) | {"place_frame": arguments.place_frame}
    model, light, surroundings = staging.model(arguments), staging.light(arguments), staging.surroundings(arguments)

    def stage(ctx: Any) -> ar.Stage:
        # There is no hurry, so every triangle is kept unless the user says otherwise.
        drawn = staging.within_budget(model, arguments, usual=len(model.triangles()))
        made = ar.Stage(drawn, ctx, light=light, surroundings=surroundings, progress=staging.transfer_progress)
        made.placement, made.finish = (
            staging.placement(arguments),
            staging.finish(arguments)._replace(drawings="auto"),
        )
        compositor, artefacts = made.compositor, options.artefacts(arguments) or arcolor.Artefacts()
        compositor.method, compositor.strength = options.method(arguments), arguments.strength
        compositor.tone_map = options.tone_map(arguments, compositor.tone_map)
        compositor.artefacts = replace(artefacts, grain="auto" if arguments.grain is None else arguments.grain)
        return made

    wanted = arguments.camera, arguments.save_camera, arguments.matched_only, arguments.preview
    placing = Placing(solving, stage, staging.files(arguments, model), *wanted)
    place(options.inputs(arguments, ["footage"]), options.outputs(arguments), placing, REPORTER)
