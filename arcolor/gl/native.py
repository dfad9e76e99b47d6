"""The window system's side of OpenGL: which context is current, and where its functions are."""

import ctypes
import functools
import sys
from dataclasses import dataclass
from typing import Any

_NO_ADDRESS = (None, 0, 1, 2, 3, ctypes.c_void_p(-1).value)  # Windows drivers fail with any of these.


@dataclass(frozen=True)
class Interface:
    """One of EGL, GLX, WGL and CGL. `getters` return the arguments of `setter`, the context last."""

    library: str
    getters: tuple[tuple[str, *tuple[int, ...]], ...]
    setter: str
    resolver: str | None

    def load_opengl_function(self, name: str) -> int:
        """The address of a function, or 0. With `release`, this makes an interface a moderngl loader."""
        address = _function(self.library, self.resolver, 1)(name.encode()) if self.resolver else 0
        if address not in _NO_ADDRESS:
            return int(address)
        exported = getattr(_library(self.library), name, None)  # WGL resolves nothing from OpenGL 1.1.
        return ctypes.cast(exported or 0, ctypes.c_void_p).value or 0

    def release(self) -> None:
        """The context is not ours, so there is nothing to free."""


_EGL_DRAW, _EGL_READ = 0x3059, 0x305A

EGL = Interface(
    "libEGL.so.1",
    (
        ("eglGetCurrentDisplay",),
        ("eglGetCurrentSurface", _EGL_DRAW),
        ("eglGetCurrentSurface", _EGL_READ),
        ("eglGetCurrentContext",),
    ),
    "eglMakeCurrent",
    "eglGetProcAddress",
)
GLX = Interface(
    "libGL.so.1",
    (("glXGetCurrentDisplay",), ("glXGetCurrentDrawable",), ("glXGetCurrentReadDrawable",), ("glXGetCurrentContext",)),
    "glXMakeContextCurrent",
    "glXGetProcAddressARB",
)
WGL = Interface(
    "opengl32.dll", (("wglGetCurrentDC",), ("wglGetCurrentContext",)), "wglMakeCurrent", "wglGetProcAddress"
)
CGL = Interface(
    "/System/Library/Frameworks/OpenGL.framework/OpenGL", (("CGLGetCurrentContext",),), "CGLSetCurrentContext", None
)
_INTERFACES = {"win32": (WGL,), "darwin": (CGL,)}.get(sys.platform, (EGL, GLX))


@dataclass(frozen=True)
class Binding:
    """A context with the surfaces that it was current on."""

    interface: Interface
    handles: tuple[int | None, ...]

    def same_context(self, other: "Binding | None") -> bool:
        return other is not None and other.handles[-1] == self.handles[-1]

    def bind(self) -> None:
        self._set(self.handles)

    def unbind(self) -> None:
        """Leave the thread with no context. Linux cannot go from GLX to EGL or back without this."""
        display = self.handles[:-1][:1]
        self._set(display + (None,) * (len(self.handles) - len(display)))

    def _set(self, handles: tuple[int | None, ...]) -> None:
        _function(self.interface.library, self.interface.setter, len(handles))(*handles)


def current() -> Binding | None:
    """What is current on this thread, whoever made it so."""
    for interface in _INTERFACES:
        if _library(interface.library) and _get(interface, *interface.getters[-1]):
            return Binding(interface, tuple(_get(interface, *getter) for getter in interface.getters))
    return None


def _get(interface: Interface, name: str, *arguments: int) -> int | None:
    handle: int | None = _function(interface.library, name, len(arguments))(*arguments)
    return handle


@functools.cache
def _library(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


@functools.cache
def _function(library: str, name: str, arguments: int) -> Any:
    """Every function used here takes and returns values that fit a pointer."""
    address = ctypes.cast(getattr(_library(library), name), ctypes.c_void_p).value or 0
    return ctypes.CFUNCTYPE(ctypes.c_void_p, *[ctypes.c_void_p] * arguments)(address)
