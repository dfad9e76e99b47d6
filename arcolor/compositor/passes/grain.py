"""Measures the camera's noise."""

from arcolor.compositor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.objects import Texture
from arcolor.gl.pyramid import Pyramid

_PATCHES, _BLOCKS = 32, 4  # As in shaders/compositor/passes/grain/patches.glsl.


def measure_grain(commands: Commands, frame: Frame) -> Texture:
    """One texel: the weighted variances along the axes that the shaders have in axes.glsl, and their weight."""
    inputs = frame.inputs(commands, ["camera"])
    rows = frame.device.target("grain rows", (_PATCHES, _PATCHES * _BLOCKS), outputs=2)
    commands.draw("compositor/passes/grain/sum_rows.frag", rows, frame.defines, inputs)
    pyramid = Pyramid(frame.device, "grain", (_PATCHES, _PATCHES))
    commands.draw(
        "compositor/passes/grain/weigh_patches.frag", pyramid.base, frame.defines, inputs | rows.as_uniforms("rows")
    )
    return pyramid.top(commands).texture
