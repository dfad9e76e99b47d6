"""Measures the camera's noise."""

from arcolor.gl.objects import Texture
from arcolor.gl.pyramid import Pyramid
from arcolor.stages.frame import Frame

_PATCHES = 32, 32  # As in shaders/measure_grain.frag.


def measure_grain(frame: Frame) -> Texture:
    """One texel: the weighted variances along the axes of shaders/include/grain.glsl, and their weight."""
    pyramid = Pyramid(frame.device, "reduce_sum.frag", "grain", _PATCHES)
    frame.device.run("measure_grain.frag", pyramid.base, frame.defines, **frame.upload(roles=["camera"]))
    return pyramid.top().texture
