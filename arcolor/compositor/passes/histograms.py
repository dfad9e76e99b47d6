"""Matches the source's histograms to the camera's, in four passes whatever the number of bins.

The usual way to a histogram, blending a point for each sample, took twenty times as long on a software renderer. Here
each fragment counts one chunk of the samples into one group of the bins, and the chunks are then added up. The
constants are those of shaders/compositor/passes/histograms/layout.glsl.
"""

from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.passes.solve import TABLE
from arcolor.compositor.passes.statistics import DETAILED
from arcolor.errors import ArgumentError
from arcolor.gl.commands import Commands
from arcolor.gl.objects import Target, Texture, Uniforms
from arcolor.gl.pyramid import Pyramid
from arcolor.gl.source import Defines

_SIDE, _GROUP = 4, 64
_SQUARE = _SIDE * _SIDE * 1024  # The samples that a square of chunks takes.
_SUMMED_SQUARES = 15  # By one fragment.
_PANES, _AXES = 2, 3
_MOST_SAMPLES = 2**24  # At 1024 bins, their counters take 200 MB.
_HEADROOM = 0.15


def match_histograms(commands: Commands, frame: Frame, moments: Pyramid, space_file: str, bins: int) -> Texture:
    """A table of curves, one for each axis of the space. `moments` are detailed."""
    device, samples = frame.device, frame.samples(commands, of_source=True)
    if samples.most > _MOST_SAMPLES:
        raise ArgumentError(f"cdf takes at most {_MOST_SAMPLES:,} samples, not {samples.most:,}. Use a larger stride.")
    row_texels, groups = 64 if samples.most < _MOST_SAMPLES // 8 else 512, -(-bins // _GROUP)
    defines: Defines = {"SPACE": space_file, "OUTPUTS": DETAILED, "ROW_TEXELS": row_texels}
    common = {"bins": bins, **moments.top(commands).as_uniforms("finer")}

    def over_panes(name: str, target: Target, rows: int, batch: int, inputs: Uniforms) -> None:
        """Each pane has `rows` for each `batch` of samples."""
        uniforms = {**samples.uniforms, **common, **inputs, "rows": (target.size[1], rows), "batch": batch}
        shader, quads = f"compositor/passes/histograms/{name}.frag", "compositor/passes/histograms/panes.vert"
        commands.draw(shader, target, {**samples.defines, **defines}, uniforms, vertex_shader=quads, quads=_PANES)

    size = _PANES * row_texels, -(-samples.most // (8 * row_texels))
    words = device.target("binned samples", size, outputs=_AXES, dtype="u4")
    over_panes("bin", words, 1, 8 * row_texels, {})

    squares = -(-samples.most // _SQUARE)
    size = _PANES * _AXES * groups * _SIDE, _SIDE * squares
    counts = device.target("counts", size, outputs=_GROUP // 8, dtype="u4")
    over_panes("count", counts, _SIDE, _SQUARE, words.as_uniforms("words"))

    parts = -(-squares // _SUMMED_SQUARES)
    sums = Pyramid(device, "cumulative histograms", (1, parts), panes=(_PANES * groups * _GROUP // 4, _AXES))
    over_panes("sum", sums.base, _AXES * parts, 0, counts.as_uniforms("running") | {"parts": parts})
    commands.flush()
    commands.call(frame.prepare)

    table = device.target("fresh table", TABLE, channels=1)
    # In an overlay the source is the object itself, so none of its colours lie beyond.
    uniforms = {"cumulative": sums.top(commands).texture, "headroom": _HEADROOM if frame.differential else 0.0}
    commands.draw("compositor/passes/histograms/match.frag", table, defines, common | uniforms)
    return table.texture
