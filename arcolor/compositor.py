"""One frame, from top to bottom."""

import threading
from contextlib import AbstractContextManager
from typing import Any, Self

import moderngl

from arcolor import methods
from arcolor.artefacts import Artefacts
from arcolor.errors import (
    ArcolorError,
    ArgumentError,
    ContextError,
    check_flag,
    check_integer,
    check_number,
    check_optional,
)
from arcolor.gl import host
from arcolor.gl.context import Context, HostContext, OwnContext
from arcolor.gl.device import Device
from arcolor.gl.objects import Array, HostTarget
from arcolor.inputs import Depths, Image
from arcolor.methods.base import Method
from arcolor.stages import moments, solver
from arcolor.stages.buffers import ROLES
from arcolor.stages.frame import Frame
from arcolor.stages.moments import Statistics
from arcolor.stages.output import Output
from arcolor.stages.survey import Survey
from arcolor.stages.tone import apply_tone_map
from arcolor.tone_map import ADAPTIVE_CURVES, ToneMap

_CURRENT = object()


class Compositor:
    """Composites renders over camera frames, in the camera's colours.

    With no `ctx` it makes a headless OpenGL context of its own. With a moderngl context, which must be current, it
    works in that one and leaves its state as it was. It belongs to the thread that made it.

    The options are also attributes, and may be changed between frames.
    """

    def __init__(
        self,
        ctx: moderngl.Context | None = None,
        *,
        method: str | Method = "auto",
        strength: float = 1.0,
        stride: int | None = None,
        smoothing: float = 8.0,
        tone_map: ToneMap | None = None,
        artefacts: Artefacts | None = None,
    ) -> None:
        self._memory: dict[str, Any] = {}
        self._resolved: Method = methods.resolve(method)
        self.method, self.strength, self.stride, self.smoothing = method, strength, stride, smoothing
        self._artefacts: Artefacts | None = None
        self._frame_number = 0
        self._colour_map: solver.ColourMap | None = None
        self._locked = False
        self.tone_map, self.artefacts = tone_map, artefacts
        self._context = _open_context(ctx)
        self._thread = threading.current_thread()
        self._released = False
        self._last: tuple[Survey, str] | None = None
        with self._context.entered():
            self._device = Device(self._context)

    @classmethod
    def attach(
        cls,
        *,
        method: str | Method = "auto",
        strength: float = 1.0,
        stride: int | None = None,
        smoothing: float = 8.0,
        tone_map: ToneMap | None = None,
        artefacts: Artefacts | None = None,
    ) -> Self:
        """A compositor in whatever OpenGL context is current, from any toolkit."""
        options: dict[str, Any] = {"strength": strength, "stride": stride, "smoothing": smoothing}
        return cls(_CURRENT, method=method, tone_map=tone_map, artefacts=artefacts, **options)  # type: ignore[arg-type]

    def composite(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        *,
        occlusion: Image | Depths | None = None,
    ) -> Array:
        """Return the composite as a new (height, width, 3) uint8 RGB array.

        `rendered` has the virtual objects, and `real` the same view with only the models of real things; without
        `real` the render is simply laid over the camera. `mask` is the coverage of the virtual objects, and
        `occlusion` that of the real things in front of them.
        """
        with self._entered():
            return self._match((camera, rendered, real, mask, occlusion), waiting=True).read()

    def draw(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        target: moderngl.Framebuffer | None = None,
        *,
        occlusion: Image | Depths | None = None,
    ) -> None:
        """Draw the composite over the viewport of `target`, or of the bound framebuffer. It stays on the GPU."""
        with self._entered():
            destination = self._destination(target)
            self._match((camera, rendered, real, mask, occlusion), waiting=False).draw(destination)

    def layer(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        *,
        occlusion: Image | Depths | None = None,
    ) -> Array:
        """Return the matched objects and their shadows alone, as (height, width, 4) uint8 RGBA with straight alpha.

        Laid over the camera frame, it gives what `composite` does.
        """
        with self._entered():
            return self._match((camera, rendered, real, mask, occlusion), waiting=True).as_layer().read()

    def draw_layer(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        target: moderngl.Framebuffer | None = None,
        *,
        occlusion: Image | Depths | None = None,
    ) -> None:
        """As `draw`, but fill the viewport with the `layer`. It is premultiplied, ready to be filtered and blended."""
        with self._entered():
            destination = self._destination(target)
            self._match((camera, rendered, real, mask, occlusion), waiting=False).as_layer().draw(destination)

    def _match(self, images: tuple[object, ...], *, waiting: bool) -> Output:
        """Everything up to the last pass. `waiting` says that the caller will wait for the GPU in any case."""
        named = dict(zip(ROLES, images, strict=True))
        hosted = isinstance(self._context, HostContext)
        frame = Frame(self._device, named, accept_textures=hosted, radiance=self._tone_map is not None)
        memory = self._memory if self._smoothing else {}
        survey = Survey(frame, self._stride, self._resolved._density, memory, may_wait=waiting or not memory)
        if self._tone_map:
            apply_tone_map(survey, self._tone_map, self._smoothing)
        self._last = survey, self._resolved.space
        kept = self._colour_map if self._locked else None
        problem = None if kept else self._resolved._pose(survey)
        self._device.gl.Flush()  # The GPU measures while we upload what the last pass needs.
        frame.upload(survey.bounds.touched if survey.bounds else None)
        self._colour_map = solver.solve(survey, problem, self._smoothing) if problem else kept
        output = Output(survey, self._colour_map, self._strength)
        if self._artefacts:
            output.add(self._artefacts, self._frame_number)
        self._frame_number += 1
        return output

    def _destination(self, target: object) -> HostTarget:
        if isinstance(self._context, OwnContext):
            raise ContextError("Drawing needs your context: use Compositor(ctx) or Compositor.attach().")
        return host.resolve_target(self._device.gl, target)

    def statistics(self) -> Statistics:
        """The last frame's means and deviations, unsmoothed, in the method's colour space.

        This waits for the GPU. A method that does not use them measures them now, from the last frame's inputs.
        """
        with self._entered():
            if self._last is None:
                raise ArcolorError("There are no statistics yet. Call composite or draw first.")
            survey, space = self._last
            if not survey.has_moments(space) and not survey.frame.textures_exist():
                raise ArcolorError("This method measures statistics when asked, but the frame's textures are gone.")
            return moments.read(survey.moments(space))

    def reset(self) -> None:
        """Forget earlier frames."""
        self._check_usable()
        self._memory, self._colour_map, self._last, self._frame_number = {}, None, None, 0

    def release(self) -> None:
        """Free everything that this compositor made. Releasing again does nothing."""
        if self._released:
            return
        with self._entered():
            self._device.release()
        self._context.release()
        self._released, self._last = True, None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    @property
    def method(self) -> str | Method:
        """A name, or a method with its parameters such as `Transfer(space="lab")`."""
        return self._method

    @method.setter
    def method(self, value: str | Method) -> None:
        resolved = methods.resolve(value)
        if resolved != self._resolved:
            self._memory, self._colour_map = {}, None
        self._resolved, self._method = resolved, value

    @property
    def strength(self) -> float:
        """0 leaves the render as it is; 1 applies the whole match."""
        return self._strength

    @strength.setter
    def strength(self, value: float) -> None:
        self._strength = check_number("strength", value, 0, 1)

    @property
    def stride(self) -> int | None:
        """Measure every n-th pixel each way. 1 is exact; None spreads enough samples over whatever is covered."""
        return self._stride

    @stride.setter
    def stride(self, value: int | None) -> None:
        self._stride = None if value is None else check_integer("stride", value, 1, 16384)

    @property
    def smoothing(self) -> float:
        """The time constant of the match, in frames. Longer is steadier; 0 makes each frame independent."""
        return self._smoothing

    @smoothing.setter
    def smoothing(self, value: float) -> None:
        self._smoothing = check_number("smoothing", value, 0)
        if not self._smoothing:
            self._memory = {}

    @property
    def locked(self) -> bool:
        """While this is set, the last frame's match is kept and nothing is measured."""
        return self._locked

    @locked.setter
    def locked(self, value: bool) -> None:
        self._locked = check_flag("locked", value)

    @property
    def tone_map(self) -> ToneMap | None:
        """When set, `rendered` and `real` are linear radiance."""
        return self._tone_map

    @tone_map.setter
    def tone_map(self, value: ToneMap | None) -> None:
        self._tone_map = check_optional("tone_map", value, ToneMap)
        if not (value and value.curve in ADAPTIVE_CURVES):
            self._memory.pop("log-average", None)

    @property
    def artefacts(self) -> Artefacts | None:
        """The camera's grain, softness, vignetting and chromatic aberration, for the virtual objects."""
        return self._artefacts

    @artefacts.setter
    def artefacts(self, value: Artefacts | None) -> None:
        if check_optional("artefacts", value, Artefacts) != self._artefacts:
            self._artefacts, self._frame_number = value, 0

    def _entered(self) -> AbstractContextManager[None]:
        self._check_usable()
        return self._context.entered()

    def _check_usable(self) -> None:
        if self._released:
            raise ContextError("This compositor has been released. Make a new one.")
        if threading.current_thread() is not self._thread:
            raise ContextError(f"This compositor belongs to the thread that made it, {self._thread.name}.")


def _open_context(ctx: object) -> Context:
    if ctx is None:
        return OwnContext()
    if ctx is _CURRENT:
        return HostContext()
    if isinstance(ctx, moderngl.Context):
        return HostContext(ctx)
    raise ArgumentError(f"ctx must be a moderngl.Context or None, not {ctx!r}. Options are passed by keyword.")
