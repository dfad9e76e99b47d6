"""arcolor composite"""

from argparse import Namespace

from arcolor.cli import options
from arcolor.cli.messages import REPORTER
from arcolor.errors import ArgumentError
from arcolor.jobs.composite import composite


def run(arguments: Namespace) -> None:
    method = options.method(arguments)
    reference = arguments.reference or arguments.reference_frame
    if arguments.white and reference is None:
        reference = 0
    if not arguments.real and (arguments.local or (method.needs_real and reference is None)):
        option, remedy = (
            ("--local", "") if arguments.local else (f"--method {arguments.method}", " Or give a reference.")
        )
        raise ArgumentError(f"{option} needs --real, a render of the real things in view.{remedy}")
    if arguments.at and arguments.real and reference is not None:
        raise ArgumentError("--at cannot place --real while a reference is followed. Render both at the camera's size.")
    if arguments.local and arguments.lut:
        raise ArgumentError("--local varies over the frame, which a look-up table cannot hold.")
    for name in ("reference", "reference_frame", "white", "curves"):
        if getattr(arguments, name) is not None and not method.follows:
            raise ArgumentError(f"--{name.replace('_', '-')} works with fit and auto, not with {arguments.method}.")
    inputs, matching = options.inputs(arguments, options.LAYERS), options.matching(arguments, method)
    composite(
        inputs,
        options.outputs(arguments),
        matching._replace(white=arguments.white),
        REPORTER,
        reference=reference,
        layer=arguments.matched_only,
    )
