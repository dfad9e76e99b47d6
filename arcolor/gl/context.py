"""The two places where a compositor can live: a headless context of its own, or a host's."""

import os
import sys
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import moderngl

from arcolor.errors import ContextError
from arcolor.gl import native, raw, state

_REMEDIES = {
    "win32": "Install your graphics card's driver. With no GPU, put Mesa's opengl32.dll beside python.exe.",
    "darwin": "macOS has OpenGL built in, but gives none to some virtual machines and remote logins.",
}
_LINUX_REMEDY = (
    "Install your graphics card's driver, or Mesa: 'apt-get install libegl1 libgl1 libgl1-mesa-dri' on Debian and "
    "Ubuntu, 'dnf install mesa-libEGL mesa-libGL mesa-dri-drivers' on Fedora."
)
_EGL_DEVICES = 4  # The first may be a card whose driver is missing.


class OwnContext:
    """A headless context that is current only while we work, so that it never displaces another."""

    def __init__(self) -> None:
        with _displacing():
            self.mgl = create_headless()
            self._binding = _require_current()
            self.gl = raw.Functions(self._binding.interface)
            state.borrow(self.gl, clip_control=False)  # For good.
        # Also when a compositor is dropped without being released. At exit the driver may be gone already.
        self.release = weakref.finalize(self, _destroy, self.mgl)
        self.release.atexit = False

    def entered(self) -> AbstractContextManager[None]:
        return _displacing(self._binding)


class HostContext:
    """The context that is current now. We wrap it afresh, so the caches in a host's moderngl context stay true."""

    def __init__(self, host: moderngl.Context | None = None) -> None:
        self._host, self._binding = host, _require_current()
        if host is not None and not self._binding.same_context(_binding_of(host)):
            raise ContextError("ctx is not the current OpenGL context. Make it current before making the compositor.")
        self.gl = raw.Functions(self._binding.interface)
        version = self.gl.integer(raw.MAJOR_VERSION), self.gl.integer(raw.MINOR_VERSION)
        if version < (3, 3):
            raise ContextError("The current context is older than OpenGL 3.3. Ask your toolkit for 3.3 core or later.")
        undo = state.changed_by_moderngl(self.gl)
        try:
            self.mgl = _create(context=self._binding.interface)
        finally:
            state.restore(undo)
        self._clip_control = version >= (4, 5) or "GL_ARB_clip_control" in self.mgl.extensions

    @contextmanager
    def entered(self) -> Iterator[None]:
        if self._host and raw.is_released(self._host):  # Another context may have been given its address since.
            raise ContextError("ctx has been released. Release the compositor before its context.")
        if not self._binding.is_current():
            raise ContextError("The OpenGL context that this compositor was made in is not current. Make it current.")
        undo = state.borrow(self.gl, clip_control=self._clip_control)
        try:
            yield
        finally:
            state.restore(undo)

    def release(self) -> None:
        self.mgl.release()


Context = OwnContext | HostContext


@contextmanager
def _displacing(ours: native.Binding | None = None) -> Iterator[None]:
    """Puts the current context aside, for `ours` or for whichever the body makes current, and then back."""
    previous = native.current()
    if previous:
        previous.unbind()
    try:
        if ours:
            ours.bind()
        yield
    finally:
        if ours := ours or native.current():
            ours.unbind()
        if previous:
            previous.bind()


def _destroy(mgl: moderngl.Context) -> None:
    with _displacing():
        mgl.release()


def _require_current() -> native.Binding:
    if binding := native.current():
        return binding
    raise ContextError("No OpenGL context is current on this thread. Make one current, or use Compositor() alone.")


def _binding_of(host: moderngl.Context) -> native.Binding | None:
    """Only a standalone context can say which it is. Any other was detected, and is taken to be the current one."""
    if raw.is_released(host):
        raise ContextError("ctx has been released.")
    if not getattr(host.mglo._context, "standalone", False):
        return native.current()
    with _displacing(), host:
        return native.current()


def create_headless() -> moderngl.Context:
    """A new context with no window, left current."""
    attempts: list[dict[str, Any]] = [{}]
    if sys.platform not in _REMEDIES:
        libraries = {"libgl": native.GLX.library, "libegl": native.EGL.library}
        egl = [{"backend": "egl", "device_index": index, **libraries} for index in range(_EGL_DEVICES)]
        attempts = egl + attempts if os.environ.get("DISPLAY") else egl  # moderngl's default there is GLX.
    failures = []
    for settings in attempts:
        try:
            return _create(**settings)
        except Exception as failure:  # glcontext raises nothing more specific.
            failures.append(failure)
    remedy = _REMEDIES.get(sys.platform, _LINUX_REMEDY)
    raise ContextError(f"No usable OpenGL 3.3 was found ({failures[0]}). {remedy}") from failures[0]


def _create(**settings: Any) -> moderngl.Context:
    """moderngl takes its newest context for the process's default, which is the host's business."""
    store = moderngl._store  # type: ignore[attr-defined]
    default = store.default_context
    try:
        return moderngl.create_context(require=330, standalone=True, **settings)
    finally:
        store.default_context = default
