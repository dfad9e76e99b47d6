"""Borrowing a host's OpenGL state: set what our passes rely on, and put back all that they change."""

import ctypes
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from arcolor.gl import raw

TEXTURE_UNITS = 10  # Passes bind units from 0 up, and uploads go through the last of these.
DRAW_BUFFERS = 8  # What OpenGL 3.3 guarantees.

_MUST_BE_OFF = (
    raw.COLOR_LOGIC_OP,
    raw.CULL_FACE,
    raw.DEPTH_TEST,
    raw.DITHER,
    raw.FRAMEBUFFER_SRGB,
    raw.POLYGON_SMOOTH,
    raw.RASTERIZER_DISCARD,
    raw.SAMPLE_ALPHA_TO_COVERAGE,
    raw.SAMPLE_COVERAGE,
    raw.SAMPLE_MASK,
    raw.SCISSOR_TEST,
    raw.STENCIL_TEST,
    *range(raw.CLIP_DISTANCE0, raw.CLIP_DISTANCE0 + 8),
)
_MUST_BE_OFF_IF_COMPATIBILITY = (raw.ALPHA_TEST, raw.POLYGON_STIPPLE)


@contextmanager
def borrowed(gl: raw.Functions, *, clip_control: bool) -> Iterator[None]:
    """Around all our work in a host's context. `clip_control` says whether the context has glClipControl."""
    with ExitStack() as undo:
        _borrow_bindings(gl, undo)
        _borrow_buffers(gl, undo)
        _borrow_rasteriser(gl, undo, clip_control)
        _borrow_output(gl, undo)
        _borrow_pixel_transfer(gl, undo)
        yield


@contextmanager
def shielded_from_moderngl(gl: raw.Functions) -> Iterator[None]:
    """Around the making of a moderngl context, which sets these to its own taste."""
    with ExitStack() as undo:
        _keep_framebuffers(gl, undo)
        undo.callback(gl.BlendFuncSeparate, *map(gl.integer, raw.BLEND_FACTORS))
        undo.callback(gl.PrimitiveRestartIndex, gl.integer(raw.PRIMITIVE_RESTART_INDEX))
        for capability in (raw.PRIMITIVE_RESTART, raw.TEXTURE_CUBE_MAP_SEAMLESS):
            undo.callback(gl.switch, capability, gl.IsEnabled(capability))
        yield


def _keep_framebuffers(gl: raw.Functions, undo: ExitStack) -> None:
    undo.callback(gl.BindFramebuffer, raw.DRAW_FRAMEBUFFER, gl.integer(raw.DRAW_FRAMEBUFFER_BINDING))
    undo.callback(gl.BindFramebuffer, raw.READ_FRAMEBUFFER, gl.integer(raw.READ_FRAMEBUFFER_BINDING))


def _borrow_bindings(gl: raw.Functions, undo: ExitStack) -> None:
    def use_program(name: int) -> None:
        # A program that the host deleted while it was in use is gone once we have used another.
        gl.UseProgram(name if gl.IsProgram(name) else 0)

    _keep_framebuffers(gl, undo)
    undo.callback(use_program, gl.integer(raw.CURRENT_PROGRAM))
    undo.callback(gl.BindVertexArray, gl.integer(raw.VERTEX_ARRAY_BINDING))
    undo.callback(gl.ActiveTexture, gl.integer(raw.ACTIVE_TEXTURE))
    for unit in range(TEXTURE_UNITS):
        gl.ActiveTexture(raw.TEXTURE0 + unit)
        undo.callback(gl.BindSampler, unit, gl.integer(raw.SAMPLER_BINDING))
        undo.callback(gl.BindTexture, raw.TEXTURE_2D, gl.integer(raw.TEXTURE_BINDING_2D))
        undo.callback(gl.ActiveTexture, raw.TEXTURE0 + unit)


def _borrow_buffers(gl: raw.Functions, undo: ExitStack) -> None:
    """A pass has one uniform block at most, and captures into one buffer."""
    undo.callback(gl.BindBuffer, raw.ARRAY_BUFFER, gl.integer(raw.ARRAY_BUFFER_BINDING))
    for target, queries in (
        (raw.UNIFORM_BUFFER, raw.UNIFORM_BUFFER_QUERIES),
        (raw.TRANSFORM_FEEDBACK_BUFFER, raw.TRANSFORM_FEEDBACK_BUFFER_QUERIES),
    ):
        undo.callback(gl.BindBuffer, target, gl.integer(queries[0]))
        buffer, start, size = (gl.query(gl.GetIntegeri_v, query, 0)[0] for query in queries)
        if buffer and size:
            undo.callback(gl.BindBufferRange, target, 0, buffer, ctypes.c_ssize_t(start), ctypes.c_ssize_t(size))
        else:
            undo.callback(gl.BindBufferBase, target, 0, buffer)


def _borrow_rasteriser(gl: raw.Functions, undo: ExitStack, clip_control: bool) -> None:
    undo.callback(gl.Viewport, *gl.query(gl.GetIntegerv, raw.VIEWPORT))
    for capability in _MUST_BE_OFF + _MUST_BE_OFF_IF_COMPATIBILITY * gl.is_compatibility_profile:
        if gl.IsEnabled(capability):
            undo.callback(gl.Enable, capability)
            gl.Disable(capability)

    front, back, *_ = gl.query(gl.GetIntegerv, raw.POLYGON_MODE)
    if gl.is_compatibility_profile:
        undo.callback(gl.PolygonMode, raw.FRONT, front)
        undo.callback(gl.PolygonMode, raw.BACK, back)
    else:
        undo.callback(gl.PolygonMode, raw.FRONT_AND_BACK, front)
    gl.PolygonMode(raw.FRONT_AND_BACK, raw.FILL)

    if clip_control:
        undo.callback(gl.ClipControl, gl.integer(raw.CLIP_ORIGIN), gl.integer(raw.CLIP_DEPTH_MODE))
        gl.ClipControl(raw.LOWER_LEFT, raw.NEGATIVE_ONE_TO_ONE)


def _borrow_output(gl: raw.Functions, undo: ExitStack) -> None:
    undo.callback(gl.DepthMask, gl.integer(raw.DEPTH_WRITEMASK))
    for index in range(DRAW_BUFFERS):
        undo.callback(gl.ColorMaski, index, *gl.query(gl.GetIntegeri_v, raw.COLOR_WRITEMASK, index))
        if gl.IsEnabledi(raw.BLEND, index):
            undo.callback(gl.Enablei, raw.BLEND, index)
            gl.Disablei(raw.BLEND, index)


def _borrow_pixel_transfer(gl: raw.Functions, undo: ExitStack) -> None:
    undo.callback(gl.ClampColor, raw.CLAMP_READ_COLOR, gl.integer(raw.CLAMP_READ_COLOR))
    for name in (raw.PACK_ALIGNMENT, raw.UNPACK_ALIGNMENT):
        undo.callback(gl.PixelStorei, name, gl.integer(name))
    for name in raw.PACK_LAYOUT + raw.UNPACK_LAYOUT:
        if value := gl.integer(name):
            undo.callback(gl.PixelStorei, name, value)
            gl.PixelStorei(name, 0)
    for target, binding in (
        (raw.PIXEL_PACK_BUFFER, raw.PIXEL_PACK_BUFFER_BINDING),
        (raw.PIXEL_UNPACK_BUFFER, raw.PIXEL_UNPACK_BUFFER_BINDING),
    ):
        if buffer := gl.integer(binding):
            undo.callback(gl.BindBuffer, target, buffer)
            gl.BindBuffer(target, 0)
