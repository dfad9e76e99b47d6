"""arcolor compare"""

from argparse import Namespace

import arcolor
from arcolor.cli import pictures, tell
from arcolor.media.sheet import contact_sheet
from arcolor.media.stills import write_still
from arcolor.methods import METHODS


def run(arguments: Namespace) -> None:
    inputs = pictures.load(arguments)
    methods = {name: method for name, method in METHODS.items() if arguments.real or not method.needs_real}
    if arguments.real:
        methods["auto --local"] = arcolor.Auto(local=True)
    else:
        tell(f"leaving out {', '.join(METHODS.keys() - methods)}, which needs --real.")
    results = {}
    with arcolor.Compositor(strength=arguments.strength, smoothing=0) as compositor:
        for label, method in methods.items():
            compositor.method = method
            results[label] = compositor.composite(**inputs)
    write_still(arguments.output, contact_sheet(results))
