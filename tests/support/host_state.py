"""A host's view of its context, through PyOpenGL, which shares no code with arcolor."""

import os
import sys

import numpy as np

if sys.platform == "linux":
    os.environ["PYOPENGL_PLATFORM"] = "egl"
from OpenGL import GL

os.environ.pop("PYOPENGL_PLATFORM", None)  # The examples run on GLX.

SWITCHES = """BLEND COLOR_LOGIC_OP CULL_FACE DEPTH_TEST DITHER FRAMEBUFFER_SRGB POLYGON_SMOOTH PRIMITIVE_RESTART
    RASTERIZER_DISCARD SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE SAMPLE_MASK SCISSOR_TEST STENCIL_TEST CLIP_DISTANCE0
    TEXTURE_CUBE_MAP_SEAMLESS"""
VALUES = """ACTIVE_TEXTURE ARRAY_BUFFER_BINDING BLEND_DST_ALPHA BLEND_DST_RGB BLEND_EQUATION_RGB BLEND_SRC_ALPHA
    BLEND_SRC_RGB CLAMP_READ_COLOR COLOR_WRITEMASK CURRENT_PROGRAM DEPTH_FUNC DEPTH_WRITEMASK DRAW_BUFFER0 DRAW_BUFFER1
    DRAW_FRAMEBUFFER_BINDING ELEMENT_ARRAY_BUFFER_BINDING PACK_ALIGNMENT PACK_ROW_LENGTH PACK_SKIP_PIXELS PACK_SKIP_ROWS
    PACK_SWAP_BYTES PIXEL_PACK_BUFFER_BINDING PIXEL_UNPACK_BUFFER_BINDING POLYGON_MODE PRIMITIVE_RESTART_INDEX
    READ_BUFFER READ_FRAMEBUFFER_BINDING RENDERBUFFER_BINDING SCISSOR_BOX STENCIL_WRITEMASK
    TRANSFORM_FEEDBACK_BUFFER_BINDING UNIFORM_BUFFER_BINDING UNPACK_ALIGNMENT UNPACK_ROW_LENGTH UNPACK_SKIP_PIXELS
    UNPACK_SKIP_ROWS UNPACK_SWAP_BYTES VERTEX_ARRAY_BINDING VIEWPORT"""
INDEXED = """COLOR_WRITEMASK UNIFORM_BUFFER_BINDING UNIFORM_BUFFER_START UNIFORM_BUFFER_SIZE
    TRANSFORM_FEEDBACK_BUFFER_BINDING"""
KINDS = (
    GL.glIsTexture,
    GL.glIsBuffer,
    GL.glIsFramebuffer,
    GL.glIsProgram,
    GL.glIsShader,
    GL.glIsSampler,
    GL.glIsVertexArray,
)


def constant(name):
    return getattr(GL, f"GL_{name}")


def query(function, *arguments):
    values = np.zeros(4, np.int32)
    function(*arguments, values)
    return values.tolist()


def snapshot():
    state = {name: bool(GL.glIsEnabled(constant(name))) for name in SWITCHES.split()}
    state |= {name: query(GL.glGetIntegerv, constant(name)) for name in VALUES.split()}
    for index in range(4):
        state["blend", index] = bool(GL.glIsEnabledi(GL.GL_BLEND, index))
        state |= {(name, index): query(GL.glGetIntegeri_v, constant(name), index) for name in INDEXED.split()}
    for unit in range(GL.glGetInteger(GL.GL_MAX_TEXTURE_IMAGE_UNITS)):
        GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
        state["unit", unit] = [
            query(GL.glGetIntegerv, each) for each in (GL.GL_TEXTURE_BINDING_2D, GL.GL_SAMPLER_BINDING)
        ]
    GL.glActiveTexture(state["ACTIVE_TEXTURE"][0])
    return state


def live_objects():
    """Of each kind. The probe goes as far as the newest name, which a new object of that kind gives away."""
    newest = GL.glGenTextures(1), GL.glGenBuffers(1), GL.glGenFramebuffers(1), GL.glCreateProgram()
    GL.glDeleteProgram(newest[-1])
    reach = 2 * int(max(newest)) + 200
    return [sum(bool(exists(name)) for name in range(1, reach)) for exists in KINDS]


def make_hostile(ctx):
    """Set everything that could spoil a pass, and bind something of the host's everywhere."""
    buffer, texture, sampler = ctx.buffer(reserve=4096), ctx.texture((2, 2), 4), ctx.sampler(compare_func="<")
    program = ctx.program("#version 330\nvoid main() { gl_Position = vec4(0); }")
    vertices, reading = ctx.vertex_array(program, [], buffer), ctx.simple_framebuffer((3, 3))
    drawing = ctx.framebuffer([ctx.texture((5, 5), 4), ctx.texture((5, 5), 4)])
    drawing.use()
    GL.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, reading.glo)
    GL.glUseProgram(program.glo)
    GL.glBindVertexArray(vertices.glo)
    for unit in range(ctx.max_texture_units):
        texture.use(unit)
        sampler.use(unit)
    GL.glActiveTexture(GL.GL_TEXTURE3)
    for target in ("ARRAY", "PIXEL_PACK", "PIXEL_UNPACK"):
        GL.glBindBuffer(constant(f"{target}_BUFFER"), buffer.glo)
    GL.glBindBufferRange(GL.GL_UNIFORM_BUFFER, 0, buffer.glo, 256, 512)
    GL.glBindBufferBase(GL.GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer.glo)
    GL.glBindBuffer(GL.GL_UNIFORM_BUFFER, 0)
    for name in SWITCHES.split():
        (GL.glDisable if name in ("PRIMITIVE_RESTART", "TEXTURE_CUBE_MAP_SEAMLESS") else GL.glEnable)(constant(name))
    GL.glDisablei(GL.GL_BLEND, 2)
    for side in ("PACK", "UNPACK"):
        for name, value in {"ALIGNMENT": 8, "ROW_LENGTH": 7, "SKIP_PIXELS": 2, "SKIP_ROWS": 1, "SWAP_BYTES": 1}.items():
            GL.glPixelStorei(constant(f"{side}_{name}"), value)
    GL.glBlendFuncSeparate(GL.GL_ZERO, GL.GL_ONE, GL.GL_DST_ALPHA, GL.GL_ZERO)
    GL.glPrimitiveRestartIndex(3)
    GL.glLogicOp(GL.GL_INVERT)
    GL.glCullFace(GL.GL_FRONT_AND_BACK)
    GL.glDepthFunc(GL.GL_NEVER)
    GL.glStencilFunc(GL.GL_NEVER, 0, 0)
    GL.glDepthMask(True)
    GL.glColorMask(False, True, False, False)
    GL.glColorMaski(1, True, False, False, True)
    GL.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
    GL.glClampColor(GL.GL_CLAMP_READ_COLOR, GL.GL_TRUE)
    GL.glScissor(1, 1, 1, 1)
    GL.glViewport(1, 2, 3, 2)
    if ctx.version_code >= 450:
        GL.glClipControl(GL.GL_UPPER_LEFT, GL.GL_ZERO_TO_ONE)


def allow_reading():
    GL.glBindBuffer(GL.GL_PIXEL_PACK_BUFFER, 0)
    for name in ("ROW_LENGTH", "SKIP_PIXELS", "SKIP_ROWS", "SWAP_BYTES"):
        GL.glPixelStorei(constant(f"PACK_{name}"), 0)
