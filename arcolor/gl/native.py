"""The window system's side of OpenGL: which context is current, and where its functions are."""

import ctypes
import functools
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

_NO_ADDRESS = (None, 0, 1, 2, 3, ctypes.c_void_p(-1).value)  # Windows drivers fail with any of these.


@dataclass(frozen=True)
class Interface:
    """One of EGL, GLX, WGL and CGL. `getters` return the arguments of `setter`, the context last."""

    library: str
    getters: tuple[tuple[str, *tuple[int, ...]], ...]
    setter: str
    resolver: str | None

    @functools.cached_property
    def get(self) -> tuple[Callable[[], int | None], ...]:
        """None at all if the library lacks them, as one that a tracer stands in for may."""
        found = [(_function(self.library, name, len(arguments)), arguments) for name, *arguments in self.getters]
        return tuple(functools.partial(each, *rest) for each, rest in found) if all(each for each, _ in found) else ()

    @functools.cached_property
    def set(self) -> Any:
        return _function(self.library, self.setter, len(self.getters))

    def load_opengl_function(self, name: str) -> int:
        """The address of a function, or 0. With `release`, this makes an interface a moderngl loader."""
        resolve = self.resolver and _function(self.library, self.resolver, 1)
        address = resolve(name.encode()) if resolve else 0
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


class Binding(NamedTuple):
    """A context with the surfaces that it was current on."""

    interface: Interface
    handles: tuple[int | None, ...]

    def same_context(self, other: "Binding | None") -> bool:
        return other is not None and other.handles[-1] == self.handles[-1]

    def bind(self) -> None:
        self.interface.set(*self.handles)

    def unbind(self) -> None:
        """Leave the thread with no context. Linux cannot go from GLX to EGL or back without this."""
        display = self.handles[:-1][:1]
        self.interface.set(*display, *(None,) * (len(self.handles) - len(display)))

    def is_current(self) -> bool:
        return bool(self.interface.get[-1]() == self.handles[-1])


def current() -> Binding | None:
    """What is current on this thread, whoever made it so."""
    for interface in _INTERFACES:
        if interface.get and interface.get[-1]():
            return Binding(interface, tuple(getter() for getter in interface.get))
    return None


@functools.cache
def _library(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


@functools.cache
def _function(library: str, name: str, arguments: int) -> Any:
    """None if it is not there. Every function used here takes and returns values that fit a pointer."""
    address = ctypes.cast(getattr(_library(library), name, 0), ctypes.c_void_p).value
    return address and ctypes.CFUNCTYPE(ctypes.c_void_p, *[ctypes.c_void_p] * arguments)(address)
