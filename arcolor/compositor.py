"""The public face of the pipeline: its options, and the calls that run a frame. plan.py has the frame itself."""

import threading
import warnings
from contextlib import AbstractContextManager
from typing import Any, Self

import moderngl
import numpy as np
from numpy.typing import DTypeLike

from arcolor import methods
from arcolor.artefacts import Artefacts
from arcolor.errors import (
    ArcolorError,
    ArgumentError,
    ContextError,
    check_dtype,
    check_flag,
    check_integer,
    check_number,
    check_optional,
)
from arcolor.frames.buffers import ROLES, check_buffers
from arcolor.gl import host
from arcolor.gl.context import Context, HostContext, OwnContext
from arcolor.gl.device import Device
from arcolor.gl.objects import Array
from arcolor.inputs import Depths, Image
from arcolor.methods.base import Method
from arcolor.passes.statistics import Statistics
from arcolor.plan import Options, Output, Plan, Steps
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
        resolved = methods.resolve(method)
        self._method, self._tone_map = method, check_optional("tone_map", tone_map, ToneMap)
        self._artefacts = check_optional("artefacts", artefacts, Artefacts)
        self._smoothing = check_number("smoothing", smoothing, 0)
        self.strength, self.stride, self.locked = strength, stride, False
        self._frame_number, self._has_run, self._released = 0, False, False
        self._plan: Plan | None = None
        self._thread, self._context = threading.current_thread(), _open_context(ctx)
        with self._context.entered():
            self._device = Device(self._context)
        self._steps = Steps(self._device, resolved)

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
        dtype: DTypeLike = np.uint8,
    ) -> Array:
        """Return the composite as a new (height, width, 3) RGB array of `dtype`: uint8, uint16, or float32 in 0..1.

        `rendered` has the virtual objects, and `real` the same view with only the models of real things; without
        `real` the render is simply laid over the camera. `mask` is the coverage of the virtual objects, and
        `occlusion` that of the real things in front of them.
        """
        with self._entered():
            return self._run((camera, rendered, real, mask, occlusion), Output(False, check_dtype(dtype))).read()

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
            self._run((camera, rendered, real, mask, occlusion), Output(layer=False), target)

    def layer(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        *,
        occlusion: Image | Depths | None = None,
        dtype: DTypeLike = np.uint8,
    ) -> Array:
        """Return the matched objects and their shadows alone, as (height, width, 4) RGBA with straight alpha.

        Laid over the camera frame, it gives what `composite` does.
        """
        with self._entered():
            return self._run((camera, rendered, real, mask, occlusion), Output(True, check_dtype(dtype))).read()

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
            self._run((camera, rendered, real, mask, occlusion), Output(layer=True), target)

    def _run(self, images: tuple[object, ...], output: Output, target: object = None) -> Plan:
        hosted, destination = isinstance(self._context, HostContext), None
        if not output.dtype:
            if not hosted:
                raise ContextError("Drawing needs your context: use Compositor(ctx) or Compositor.attach().")
            destination = host.resolve_target(self._device.gl, target)
        named = dict(zip(ROLES, images, strict=True))
        buffers = check_buffers(self._device, named, accept_textures=hosted, radiance=self._tone_map is not None)
        if destination and destination[1][2:] != buffers.layouts["camera"].size:
            output = output._replace(scaled=True)

        steps = self._steps
        locked = self._locked and steps.colour_map is not None
        if steps.method.needs_real and "real" not in buffers.layouts and not locked:
            warnings.warn("The fit method has nothing to fit without real. auto works with or without.", stacklevel=3)
        options = Options(self._strength, self._stride, self._smoothing, self._tone_map, self._artefacts, locked)
        if not (self._plan and self._plan.serves(steps, buffers, options, output)):
            self._plan, self._has_run = None, False  # A new plan takes over the old one's textures.
            self._plan = Plan(self._device, steps, buffers, options, output)

        plan = self._plan
        if destination:
            plan.target.name, plan.target.viewport = destination
        if self._artefacts:
            plan.seed.set((self._artefacts.seed + self._frame_number) % 2**32)
        if not self._smoothing:
            steps.reset()
        plan.run(buffers)
        self._frame_number, self._has_run = self._frame_number + 1, True
        return plan

    def statistics(self) -> Statistics:
        """The last frame's means and deviations, unsmoothed, in the method's colour space.

        This waits for the GPU. A method that does not use them measures them now, from the last frame's inputs.
        """
        with self._entered():
            if not (self._plan and self._has_run):
                raise ArcolorError("There are no statistics yet. Call composite or draw first.")
            return self._plan.statistics()

    def reset(self) -> None:
        """Forget earlier frames."""
        self._check_usable()
        self._steps.reset()
        self._steps.colour_map, self._frame_number, self._has_run = None, 0, False

    def release(self) -> None:
        """Free everything that this compositor made. Releasing again does nothing."""
        if self._released:
            return
        with self._entered():
            self._device.release()
        self._context.release()
        self._released, self._plan = True, None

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
        if resolved != self._steps.method:
            self._steps = Steps(self._device, resolved)
        self._method = value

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
            self._steps.reset()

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
            self._steps.tone_map.reset()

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
