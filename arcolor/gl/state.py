"""Borrowing a host's OpenGL state: set what our passes rely on, and put back all that they change."""

import ctypes
from typing import Any

from arcolor.gl import raw

TEXTURE_UNITS = 12  # Passes bind units from 0 up.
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
_LEGACY_MUST_BE_OFF = (raw.ALPHA_TEST, raw.POLYGON_STIPPLE)
_FOR_MODELS = {raw.MULTISAMPLE: True} | dict.fromkeys(
    (
        *(raw.BLEND, raw.CULL_FACE, raw.DEPTH_CLAMP, raw.DEPTH_TEST, raw.POLYGON_OFFSET_FILL),
        *(raw.PRIMITIVE_RESTART, raw.PROGRAM_POINT_SIZE, raw.SCISSOR_TEST),
    ),
    False,
)
_PIXEL_STORE = dict.fromkeys(raw.PACK_LAYOUT + raw.UNPACK_LAYOUT, 0) | {raw.PACK_ALIGNMENT: 1, raw.UNPACK_ALIGNMENT: 1}

Undo = list[tuple[Any, ...]]
"""Calls to make, in order: each a function and its arguments."""


def restore(undo: Undo) -> None:
    for call in undo:
        call[0](*call[1:])


def borrow(gl: raw.Functions, *, clip_control: bool) -> Undo:
    """Before all our work in a host's context. `clip_control` says whether the context has glClipControl."""
    return [*_bindings(gl), *_buffers(gl), *_rasteriser(gl, clip_control), *_output(gl), *_pixel_transfer(gl)]


def borrow_for_models(gl: raw.Functions) -> Undo:
    """Within `borrow`, before drawing models through moderngl, which uses depth, blending, culling and clears."""
    colour, depths = (ctypes.c_float * 4)(), (ctypes.c_double * 3)()
    gl.GetFloatv(raw.COLOR_CLEAR_VALUE, colour)
    gl.GetDoublev(raw.DEPTH_RANGE, depths)
    gl.GetDoublev(raw.DEPTH_CLEAR_VALUE, ctypes.byref(depths, 16))
    near, far, cleared = map(ctypes.c_double, depths)
    undo: Undo = [
        (gl.ClearColor, *map(ctypes.c_float, colour)),
        (gl.ClearDepth, cleared),
        (gl.DepthRange, near, far),
        (gl.Scissor, *gl.query(gl.GetIntegerv, raw.SCISSOR_BOX)),
        (gl.BlendFuncSeparate, *map(gl.integer, raw.BLEND_FACTORS)),
        (gl.BlendEquationSeparate, *map(gl.integer, raw.BLEND_EQUATIONS)),
        (gl.DepthFunc, gl.integer(raw.DEPTH_FUNC)),
        (gl.DepthMask, gl.integer(raw.DEPTH_WRITEMASK)),
        (gl.CullFace, gl.integer(raw.CULL_FACE_MODE)),
        (gl.FrontFace, gl.integer(raw.FRONT_FACE)),
        (gl.BindBuffer, raw.ARRAY_BUFFER, gl.integer(raw.ARRAY_BUFFER_BINDING)),
        (gl.BindRenderbuffer, raw.RENDERBUFFER, gl.integer(raw.RENDERBUFFER_BINDING)),
    ]
    for capability, is_wanted in _FOR_MODELS.items():
        undo.append((gl.Enable if gl.IsEnabled(capability) else gl.Disable, capability))
        (gl.Enable if is_wanted else gl.Disable)(capability)
    for unit in range(TEXTURE_UNITS):
        gl.ActiveTexture(raw.TEXTURE0 + unit)
        gl.BindSampler(unit, 0)
        bound = gl.integer(raw.TEXTURE_BINDING_2D_MULTISAMPLE)
        undo += (gl.ActiveTexture, raw.TEXTURE0 + unit), (gl.BindTexture, raw.TEXTURE_2D_MULTISAMPLE, bound)
    gl.BlendEquation(raw.FUNC_ADD)
    gl.DepthFunc(raw.LESS)
    gl.DepthRange(ctypes.c_double(0), ctypes.c_double(1))
    gl.CullFace(raw.BACK)
    return undo


def changed_by_moderngl(gl: raw.Functions) -> Undo:
    """Before the making of a moderngl context, which sets these to its own taste."""
    return [
        *_framebuffers(gl),
        (gl.BlendFuncSeparate, *map(gl.integer, raw.BLEND_FACTORS)),
        (gl.PrimitiveRestartIndex, gl.integer(raw.PRIMITIVE_RESTART_INDEX)),
        *(
            (gl.Enable if gl.IsEnabled(capability) else gl.Disable, capability)
            for capability in (raw.PRIMITIVE_RESTART, raw.TEXTURE_CUBE_MAP_SEAMLESS)
        ),
    ]


def _framebuffers(gl: raw.Functions) -> Undo:
    return [
        (gl.BindFramebuffer, raw.DRAW_FRAMEBUFFER, gl.integer(raw.DRAW_FRAMEBUFFER_BINDING)),
        (gl.BindFramebuffer, raw.READ_FRAMEBUFFER, gl.integer(raw.READ_FRAMEBUFFER_BINDING)),
    ]


def _bindings(gl: raw.Functions) -> Undo:
    program = gl.integer(raw.CURRENT_PROGRAM)
    # One that the host deleted while it was in use is gone once we use another, and one of ours may take its name.
    if program and gl.query(gl.GetProgramiv, program, raw.DELETE_STATUS)[0]:
        program = 0
    undo, active = _framebuffers(gl), gl.integer(raw.ACTIVE_TEXTURE)
    for unit in range(TEXTURE_UNITS):
        gl.ActiveTexture(raw.TEXTURE0 + unit)
        undo += (
            (gl.ActiveTexture, raw.TEXTURE0 + unit),
            (gl.BindTexture, raw.TEXTURE_2D, gl.integer(raw.TEXTURE_BINDING_2D)),
            (gl.BindSampler, unit, gl.integer(raw.SAMPLER_BINDING)),
        )
    return [
        *undo,
        (gl.ActiveTexture, active),
        (gl.UseProgram, program),
        (gl.BindVertexArray, gl.integer(raw.VERTEX_ARRAY_BINDING)),
    ]


def _buffers(gl: raw.Functions) -> Undo:
    """A pass has one uniform block at most, and captures into one buffer."""
    undo: Undo = []
    for target, (binding, *extent) in (
        (raw.UNIFORM_BUFFER, raw.UNIFORM_BUFFER_QUERIES),
        (raw.TRANSFORM_FEEDBACK_BUFFER, raw.TRANSFORM_FEEDBACK_BUFFER_QUERIES),
    ):
        buffer = gl.query(gl.GetIntegeri_v, binding, 0)[0]
        start, size = (gl.query(gl.GetIntegeri_v, query, 0)[0] for query in extent) if buffer else (0, 0)
        if size:
            undo.append((gl.BindBufferRange, target, 0, buffer, ctypes.c_ssize_t(start), ctypes.c_ssize_t(size)))
        else:
            undo.append((gl.BindBufferBase, target, 0, buffer))
        undo.append((gl.BindBuffer, target, gl.integer(binding)))
    return undo


def _rasteriser(gl: raw.Functions, clip_control: bool) -> Undo:
    undo: Undo = [(gl.Viewport, *gl.query(gl.GetIntegerv, raw.VIEWPORT))]
    capabilities = _MUST_BE_OFF + _LEGACY_MUST_BE_OFF if gl.has_legacy_state else _MUST_BE_OFF
    for capability in filter(gl.IsEnabled, capabilities):
        undo.append((gl.Enable, capability))
        gl.Disable(capability)

    front, back, *_ = gl.query(gl.GetIntegerv, raw.POLYGON_MODE)
    if gl.has_legacy_state:
        undo += (gl.PolygonMode, raw.FRONT, front), (gl.PolygonMode, raw.BACK, back)
    else:
        undo.append((gl.PolygonMode, raw.FRONT_AND_BACK, front))
    gl.PolygonMode(raw.FRONT_AND_BACK, raw.FILL)

    if clip_control:
        undo.append((gl.ClipControl, gl.integer(raw.CLIP_ORIGIN), gl.integer(raw.CLIP_DEPTH_MODE)))
        gl.ClipControl(raw.LOWER_LEFT, raw.NEGATIVE_ONE_TO_ONE)
    return undo


def _output(gl: raw.Functions) -> Undo:
    masks = [gl.query(gl.GetIntegeri_v, raw.COLOR_WRITEMASK, index) for index in range(DRAW_BUFFERS)]
    undo: Undo = [(gl.ColorMask, *masks[-1])]
    gl.ColorMask(1, 1, 1, 1)
    for index, mask in enumerate(masks):
        if mask != masks[-1]:
            undo.append((gl.ColorMaski, index, *mask))
        if gl.IsEnabledi(raw.BLEND, index):
            undo.append((gl.Enablei, raw.BLEND, index))
            gl.Disablei(raw.BLEND, index)
    return undo


def _pixel_transfer(gl: raw.Functions) -> Undo:
    undo: Undo = []
    for name, ours in _PIXEL_STORE.items():
        if (value := gl.integer(name)) != ours:
            undo.append((gl.PixelStorei, name, value))
            gl.PixelStorei(name, ours)
    for query, setter, name, ours in (
        (raw.CLAMP_READ_COLOR, gl.ClampColor, raw.CLAMP_READ_COLOR, raw.FIXED_ONLY),
        (raw.PIXEL_PACK_BUFFER_BINDING, gl.BindBuffer, raw.PIXEL_PACK_BUFFER, 0),
        (raw.PIXEL_UNPACK_BUFFER_BINDING, gl.BindBuffer, raw.PIXEL_UNPACK_BUFFER, 0),
    ):
        if (value := gl.integer(query)) != ours:
            undo.append((setter, name, value))
            setter(name, ours)
    return undo
