"""Averages `real` and the camera over the same small blocks, which forgives a model that is a few pixels off."""

from arcolor.gl.objects import Target
from arcolor.stages.frame import PACK
from arcolor.stages.survey import Survey

_ACROSS = 90  # About this many blocks span the frame's longer side.
_ROWS = 4  # By default, this many rows of a block are read.


def average_blocks(survey: Survey) -> Target:
    """Two outputs a block: (real, the share of it that is covered) and (camera, the variance of real)."""
    frame = survey.frame
    side = PACK * max(1, round(max(frame.size) / _ACROSS / PACK))
    region = survey.bounds.covered if survey.bounds else frame.whole
    blocks = frame.device.target("blocks", (-(-frame.size[0] // side), -(-frame.size[1] // side)), outputs=2)
    frame.device.run(
        "average_blocks.frag",
        blocks,
        frame.defines | {"SKIP_COLUMNS": (survey.stride or 1) > 1},
        side=side,
        stride=(survey.stride or 1, survey.stride or side // _ROWS),
        region=region,
        **frame.upload(region.union(survey.bounds.touched) if survey.bounds else region),
    )
    return blocks
