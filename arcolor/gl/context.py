"""The two places where a compositor can live: a headless context of its own, or a host's."""

import os
import secrets
import sys
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from arcolor.errors import ArgumentError, ContextError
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
_first_process: dict[str, int] = {}


class OwnContext:
    """A headless context that is current only while we work, so that it never displaces another.

    EGL's display is shared by the whole process, and a library that ends it ends every context on it. Then
    `entered` makes a new one and calls `renewed`.
    """

    def __init__(self) -> None:
        _refuse_if_forked()
        self.renewed: Callable[[], object] = lambda: None
        self._process = os.getpid()
        with _displacing():
            self._make()

    @contextmanager
    def entered(self) -> Iterator[None]:
        _refuse_if_forked()
        with _displacing():
            if not self._make_current():
                self.release.detach()
                self._make()
                self.renewed()
            yield

    def _make(self) -> None:
        self.mgl = create_headless()
        binding = _require_current()
        gl = self.gl = raw.Functions(binding.interface)
        state.borrow(gl, clip_control=False)  # For good.
        # A later context may be given this one's address. It will not have this mark.
        sampler, mark = gl.generate(gl.GenSamplers), 1001 + secrets.randbelow(2**20)
        gl.SamplerParameteri(sampler, raw.TEXTURE_MAX_LOD, mark)

        def make_current() -> bool:
            binding.bind()
            if not binding.is_current():
                return False
            if gl.IsSampler(sampler) and gl.query(gl.GetSamplerParameteriv, sampler, raw.TEXTURE_MAX_LOD)[0] == mark:
                return True
            binding.unbind()
            return False

        self._make_current = make_current
        # Also when a compositor is dropped without being released. At exit the driver may be gone already.
        self.release = weakref.finalize(self, _destroy, self.mgl, make_current, self._process)
        self.release.atexit = False


class HostContext:
    """The context that is current now. We wrap it afresh, so the caches in a host's moderngl context stay true."""

    def __init__(self, host: moderngl.Context | None = None) -> None:
        _refuse_if_forked()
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
        _refuse_if_forked()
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
CURRENT_CONTEXT: Any = object()
"""In place of a moderngl context: whichever OpenGL context is current."""


def open_context(ctx: object) -> Context:
    if ctx is None:
        return OwnContext()
    if ctx is CURRENT_CONTEXT:
        return HostContext()
    if isinstance(ctx, moderngl.Context):
        return HostContext(ctx)
    raise ArgumentError(f"ctx must be a moderngl.Context or None, not {ctx!r}. Options are passed by keyword.")


@contextmanager
def _displacing() -> Iterator[None]:
    """Puts the current context aside, for whichever the body makes current, and then back."""
    previous = native.current()
    if previous:
        previous.unbind()
    try:
        yield
    finally:
        if ours := native.current():
            ours.unbind()
        if previous:
            previous.bind()


def _destroy(mgl: moderngl.Context, make_current: Callable[[], bool], process: int) -> None:
    if process == os.getpid():
        with _displacing():
            if make_current():
                mgl.release()


def _refuse_if_forked() -> None:
    """A driver's threads and handles stay behind in the parent, and a child that calls it waits for them for ever."""
    if _first_process.setdefault("id", os.getpid()) != os.getpid():
        raise ContextError(
            "This process was forked from one that had used OpenGL, which cannot work in it. Start workers with "
            '"spawn": multiprocessing.get_context("spawn"), or DataLoader(multiprocessing_context="spawn").'
        )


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
    _refuse_if_forked()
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
