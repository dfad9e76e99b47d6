"""How finely passes divide their work. The passes themselves are the same for every renderer."""

import os
from typing import NamedTuple

from arcolor.arrays import Size
from arcolor.errors import check_choice

VARIABLE = "ARCOLOR_TUNING"
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")


class Tuning(NamedTuple):
    name: str
    fetches: int
    """The most that one invocation of a reduction makes."""
    samples: int
    """The most pixels that one invocation measures, at up to four fetches each."""
    count_cell: Size
    """The pixels in which one invocation looks for coverage."""
    solver_texels: int
    """A solver merges the last texels of a pyramid itself, if there are no more than this."""
    tiles_pay: bool
    """Whether finding the covered tiles is worth a pass for shading's sake alone."""
    feedback: bool
    """Whether a few values are computed by transform feedback, or else by drawing into a texture.

    The first spares a software renderer a hand-off to its threads. macOS is reported to run it on the CPU and stall.
    """
    waits_for_inputs: bool
    """Whether a draw call waits until the passes that it reads from have been drawn."""


# A GPU hides the latency of a fetch behind other invocations, so it wants many short ones.
HARDWARE = Tuning(
    "hardware",
    fetches=64,
    samples=16,
    count_cell=(4, 4),
    solver_texels=6,
    tiles_pay=True,
    feedback=False,
    waits_for_inputs=False,
)
# A software renderer has a few threads, pays a hand-off for each pass, and pays more for a fetch than for maths.
SOFTWARE = Tuning(
    "software",
    fetches=8192,
    samples=2048,
    count_cell=(8, 4),
    solver_texels=1024,
    tiles_pay=False,
    feedback=True,
    waits_for_inputs=True,
)
TUNINGS = {tuning.name: tuning for tuning in (HARDWARE, SOFTWARE)}


def is_software(renderer: str) -> bool:
    return any(name in renderer.lower() for name in _SOFTWARE_RENDERERS)


def tuning_for(renderer: str) -> Tuning:
    if forced := os.environ.get(VARIABLE):
        return TUNINGS[check_choice(VARIABLE, forced, TUNINGS)]
    return SOFTWARE if is_software(renderer) else HARDWARE
