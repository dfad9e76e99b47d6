"""Matches the source's histograms to the camera's, in four passes whatever the number of bins.

The usual way to a histogram, blending a point for each sample, took twenty times as long on a software renderer. Here
each fragment counts one chunk of the samples into one group of the bins, and the chunks are then added up. The
constants are those of shaders/histograms/layout.glsl.
"""

from typing import Any

from arcolor.errors import ArgumentError
from arcolor.gl.objects import Target, Texture
from arcolor.gl.source import Defines
from arcolor.stages import moments
from arcolor.stages.solver import TABLE
from arcolor.stages.survey import Survey

_SIDE, _GROUP = 4, 64
_SQUARE = _SIDE * _SIDE * 1024  # The samples that a square of chunks takes.
_PANES, _AXES = 2, 3
_MOST_SAMPLES = 2**24  # At 1024 bins, their counters take 200 MB.
_HEADROOM = 0.15


def match_histograms(survey: Survey, space: str, bins: int) -> Texture:
    """A table of curves, one for each axis of `space`."""
    device, samples = survey.frame.device, survey.samples
    if samples.most > _MOST_SAMPLES:
        raise ArgumentError(f"cdf takes at most {_MOST_SAMPLES:,} samples, not {samples.most:,}. Use a larger stride.")
    row_texels, groups = 64 if samples.most < _MOST_SAMPLES // 8 else 512, -(-bins // _GROUP)
    defines: Defines = {"SPACE": moments.SPACES[space], "OUTPUTS": moments.DETAILED, "ROW_TEXELS": row_texels}
    common: dict[str, Any] = {"bins": bins, **survey.moments(space, moments.DETAILED).top().as_uniforms("finer")}

    def over_panes(shader: str, width: int, rows: int, batch: int, outputs: int, dtype: str, **inputs: Any) -> Target:
        """Each pane is `width` wide, and has `rows` for each `batch` of samples."""
        height = rows * -(-samples.most // batch)
        target = device.target(shader, (_PANES * width, height), outputs=outputs, dtype=dtype)
        uniforms: dict[str, Any] = {**samples.uniforms, **common, **inputs, "rows": (height, rows), "batch": batch}
        device.run(
            shader, target, {**samples.defines, **defines}, vertex_shader="histograms/panes.vert", quads=2, **uniforms
        )
        return target

    words = over_panes("histograms/bin.frag", row_texels, 1, 8 * row_texels, _AXES, "u4").as_uniforms("words")
    counts = over_panes("histograms/count.frag", _AXES * groups * _SIDE, _SIDE, _SQUARE, _GROUP // 8, "u4", **words)
    survey.work_ahead()
    running = counts.as_uniforms("running")
    cumulative = over_panes("histograms/sum.frag", groups * _GROUP // 4, _AXES, samples.most, 1, "f4", **running)
    table = device.target("fresh table", TABLE, channels=1)
    # In an overlay the source is the object itself, so none of its colours lie beyond.
    headroom = _HEADROOM if survey.frame.differential else 0.0
    device.run("histograms/match.frag", table, defines, cumulative=cumulative.texture, headroom=headroom, **common)
    return table.texture
