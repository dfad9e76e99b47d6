"""OpenGL itself: for command lists, and for what moderngl lacks or answers from a cache that a host can outdate."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import moderngl

from arcolor.gl.native import Interface

ACTIVE_TEXTURE = 0x84E0
ALPHA_TEST = 0x0BC0
ARRAY_BUFFER, ARRAY_BUFFER_BINDING = 0x8892, 0x8894
BLEND = 0x0BE2
BLEND_EQUATIONS = (0x8009, 0x883D)
BLEND_FACTORS = (0x80C9, 0x80C8, 0x80CB, 0x80CA)  # In the order of glBlendFuncSeparate.
CLAMP_READ_COLOR = 0x891C
CLAMP_TO_EDGE = 0x812F
CLIP_DEPTH_MODE = 0x935D
CLIP_DISTANCE0 = 0x3000
CLIP_ORIGIN = 0x935C
COLOR = 0x1800
COLOR_ATTACHMENT0 = 0x8CE0
COLOR_CLEAR_VALUE = 0x0C22
COLOR_LOGIC_OP = 0x0BF2
COLOR_WRITEMASK = 0x0C23
CONTEXT_CORE_PROFILE_BIT = 0x1
CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT = 0x1
CONTEXT_FLAGS = 0x821E
CONTEXT_PROFILE_MASK = 0x9126
CULL_FACE = 0x0B44
CULL_FACE_MODE = 0x0B45
CURRENT_PROGRAM = 0x8B8D
DELETE_STATUS = 0x8B80
DEPTH_CLAMP = 0x864F
DEPTH_FUNC, LESS = 0x0B74, 0x0201
DEPTH_RANGE, DEPTH_WRITEMASK, DEPTH_CLEAR_VALUE = 0x0B70, 0x0B72, 0x0B73
DEPTH_TEST = 0x0B71
DITHER = 0x0BD0
DRAW_FRAMEBUFFER = 0x8CA9
DRAW_FRAMEBUFFER_BINDING = 0x8CA6
DYNAMIC_COPY = 0x88EA
FILL = 0x1B02
FIXED_ONLY = 0x891D
FLOAT = 0x1406
FRAMEBUFFER_COMPLETE = 0x8CD5
FRAMEBUFFER_SRGB = 0x8DB9
FRONT, BACK, FRONT_AND_BACK = 0x0404, 0x0405, 0x0408
FRONT_FACE = 0x0B46
FUNC_ADD = 0x8006
LINEAR, NEAREST = 0x2601, 0x2600
LOWER_LEFT = 0x8CA1
MAJOR_VERSION, MINOR_VERSION = 0x821B, 0x821C
MAX_TEXTURE_SIZE = 0x0D33
MULTISAMPLE = 0x809D
NEGATIVE_ONE_TO_ONE = 0x935E
PACK_ALIGNMENT = 0x0D05
PACK_ROW_LENGTH = 0x0D02
PACK_LAYOUT = (0x0D00, PACK_ROW_LENGTH, 0x0D03, 0x0D04)  # Swap bytes, row length, skip rows, skip pixels.
PIXEL_PACK_BUFFER = 0x88EB
PIXEL_PACK_BUFFER_BINDING = 0x88ED
PIXEL_UNPACK_BUFFER = 0x88EC
PIXEL_UNPACK_BUFFER_BINDING = 0x88EF
POINTS = 0x0000
POLYGON_MODE = 0x0B40
POLYGON_OFFSET_FILL = 0x8037
POLYGON_SMOOTH = 0x0B41
POLYGON_STIPPLE = 0x0B42
PRIMITIVE_RESTART = 0x8F9D
PRIMITIVE_RESTART_INDEX = 0x8F9E
PROGRAM_POINT_SIZE = 0x8642
RASTERIZER_DISCARD = 0x8C89
READ_FRAMEBUFFER = 0x8CA8
READ_FRAMEBUFFER_BINDING = 0x8CAA
RENDERBUFFER, RENDERBUFFER_BINDING = 0x8D41, 0x8CA7
RGBA = 0x1908
SAMPLE_ALPHA_TO_COVERAGE = 0x809E
SAMPLE_COVERAGE = 0x80A0
SAMPLE_MASK = 0x8E51
SAMPLER_BINDING = 0x8919
SCISSOR_BOX = 0x0C10
SCISSOR_TEST = 0x0C11
SRGB_FORMATS = (0x8C40, 0x8C41, 0x8C42, 0x8C43)
STATIC_DRAW = 0x88E4
STENCIL_TEST = 0x0B90
STREAM_READ = 0x88E1
SYNC_GPU_COMMANDS_COMPLETE = 0x9117
TEXTURE0 = 0x84C0
TEXTURE_2D = 0x0DE1
TEXTURE_2D_MULTISAMPLE, TEXTURE_BINDING_2D_MULTISAMPLE = 0x9100, 0x9104
TEXTURE_BINDING_2D = 0x8069
TEXTURE_CHANNEL_SIZES = (0x805C, 0x805D, 0x805E, 0x805F)
TEXTURE_CUBE_MAP_SEAMLESS = 0x884F
TEXTURE_DEPTH_TYPE = 0x8C16
TEXTURE_FILTERS, TEXTURE_WRAPS = (0x2800, 0x2801), (0x2802, 0x2803)
TEXTURE_INTERNAL_FORMAT = 0x1003
TEXTURE_MAX_LOD = 0x813B
TEXTURE_RED_TYPE = 0x8C10
TEXTURE_WIDTH, TEXTURE_HEIGHT = 0x1000, 0x1001
TIMEOUT_EXPIRED = 0x911B
TRANSFORM_FEEDBACK_BUFFER = 0x8C8E
TRANSFORM_FEEDBACK_BUFFER_QUERIES = (0x8C8F, 0x8C84, 0x8C85)
TRIANGLES = 0x0004
UNIFORM_BUFFER = 0x8A11
UNIFORM_BUFFER_QUERIES = (0x8A28, 0x8A29, 0x8A2A)  # Binding, start, size.
UNPACK_ALIGNMENT = 0x0CF5
UNPACK_ROW_LENGTH = 0x0CF2
UNPACK_LAYOUT = (0x0CF0, UNPACK_ROW_LENGTH, 0x0CF3, 0x0CF4)
UNSIGNED_NORMALIZED = 0x8C17
VERTEX_ARRAY_BINDING = 0x85B5
VIEWPORT = 0x0BA2


# Only these let other Python threads run. For the rest, to hand the interpreter over costs more than the call.
_SLOW = {"ClientWaitSync", "DrawArrays", "Finish", "Flush", "GetBufferSubData", "ReadPixels", "TexSubImage2D"}


class Functions:
    """`gl.BindTexture(...)` calls glBindTexture. Any argument that is not a 32-bit int must be a ctypes value."""

    def __init__(self, interface: Interface) -> None:
        self._interface = interface
        self._integers = (ctypes.c_int * 4)()

    def __getattr__(self, name: str) -> Callable[..., int]:
        address = self._interface.load_opengl_function(f"gl{name}")
        if not address:
            raise AttributeError(f"This OpenGL has no gl{name}")
        result = ctypes.c_bool if name.startswith("Is") else ctypes.c_void_p if name == "FenceSync" else ctypes.c_int
        function: Any = (ctypes.CFUNCTYPE if name in _SLOW else ctypes.PYFUNCTYPE)(result)(address)
        function.argtypes = None
        setattr(self, name, function)
        return self.__dict__[name]  # type: ignore[no-any-return]

    def query(self, function: Callable[..., int], *arguments: int) -> list[int]:
        """Call a glGet...iv function. The list has four items, of which the query defines the first few."""
        function(*arguments, self._integers)
        return self._integers[:]

    def integer(self, name: int) -> int:
        self.GetIntegerv(name, self._integers)
        return self._integers[0]

    def generate(self, function: Callable[..., int]) -> int:
        """Call a glGen... function for one name."""
        return self.query(function, 1)[0]

    def delete(self, function: Callable[..., int], name: int) -> None:
        function(1, ctypes.byref(ctypes.c_uint(name)))

    @functools.cached_property
    def has_legacy_state(self) -> bool:
        """Such as the alpha test. Some drivers set no profile's bit in a context that was made the old way."""
        is_core = self.integer(CONTEXT_PROFILE_MASK) & CONTEXT_CORE_PROFILE_BIT
        is_forward_compatible = self.integer(CONTEXT_FLAGS) & CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT
        return not (is_core or is_forward_compatible)


def is_released(thing: moderngl.Context | moderngl.Framebuffer | moderngl.Texture) -> bool:
    return isinstance(thing.mglo, moderngl.InvalidObject)
