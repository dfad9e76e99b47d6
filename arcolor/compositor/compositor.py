"""The compositor as its users see it. runner.py runs its frames, and plan.py is one frame."""

from typing import Any, Self

import moderngl
import numpy as np
from numpy.typing import DTypeLike

from arcolor.arrays import Array
from arcolor.compositor import methods
from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.inputs import Depths, Image
from arcolor.compositor.methods.base import Method
from arcolor.compositor.passes.statistics import Statistics
from arcolor.compositor.plan import BLENDINGS, Options, Output
from arcolor.compositor.runner import FrameArguments, Runner
from arcolor.compositor.tone_map import ADAPTIVE_CURVES, ToneMap
from arcolor.errors import (
    ArcolorError,
    check_choice,
    check_dtype,
    check_flag,
    check_integer,
    check_number,
    check_optional,
    check_pixel,
)
from arcolor.gl.context import CURRENT_CONTEXT
from arcolor.match import Match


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
        reference: Image | None = None,
        blending: str = "srgb",
        white: tuple[int, int] | None = None,
    ) -> None:
        resolved, self._method = methods.resolve(method), method
        options = Options(
            strength=_checked_strength(strength),
            stride=_checked_stride(stride),
            smoothing=check_number("smoothing", smoothing, 0),
            tone_map=check_optional("tone_map", tone_map, ToneMap),
            artefacts=check_optional("artefacts", artefacts, Artefacts),
            blending=check_choice("blending", blending, BLENDINGS),
        )
        self._runner = Runner(ctx, resolved, options, check_pixel("white", white))
        try:
            self.reference = reference
        except ArcolorError:
            self.release()
            raise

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
        reference: Image | None = None,
        blending: str = "srgb",
        white: tuple[int, int] | None = None,
    ) -> Self:
        """A compositor in whatever OpenGL context is current, from any toolkit."""
        return cls(
            CURRENT_CONTEXT,
            method=method,
            strength=strength,
            stride=stride,
            smoothing=smoothing,
            tone_map=tone_map,
            artefacts=artefacts,
            reference=reference,
            blending=blending,
            white=white,
        )

    def composite(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        *,
        at: tuple[int, int] | None = None,
        occlusion: Image | Depths | None = None,
        shadow: Image | None = None,
        match: Match | None = None,
        dtype: DTypeLike = np.uint8,
    ) -> Array:
        """Return the composite as a new (height, width, 3) RGB array of `dtype`: uint8, uint16, or float32 in 0..1.

        `rendered` has the virtual objects, and `real` the same view with only the models of real things; without
        `real` the render is simply laid over the camera. `mask` is the coverage of the virtual objects, and
        `occlusion` that of the real things in front of them. A `match` is applied in place of the method's.
        `at` is where the top left corner of a render of another size goes. `shadow` has linear factors on the
        camera's light, as Blender's Shadow Catcher pass does.
        """
        arguments = FrameArguments((camera, rendered, real, mask, occlusion, shadow), at, match)
        return self._read(arguments, dtype, layer=False)

    def draw(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        target: moderngl.Framebuffer | None = None,
        *,
        at: tuple[int, int] | None = None,
        occlusion: Image | Depths | None = None,
        shadow: Image | None = None,
        match: Match | None = None,
    ) -> None:
        """Draw the composite over the viewport of `target`, or of the bound framebuffer. It stays on the GPU."""
        arguments = FrameArguments((camera, rendered, real, mask, occlusion, shadow), at, match, target)
        self._draw(arguments, layer=False)

    def layer(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        *,
        at: tuple[int, int] | None = None,
        occlusion: Image | Depths | None = None,
        shadow: Image | None = None,
        match: Match | None = None,
        dtype: DTypeLike = np.uint8,
    ) -> Array:
        """Return the matched objects and their shadows alone, as (height, width, 4) RGBA with straight alpha.

        Laid over the camera frame, it gives what `composite` does.
        """
        arguments = FrameArguments((camera, rendered, real, mask, occlusion, shadow), at, match)
        return self._read(arguments, dtype, layer=True)

    def draw_layer(
        self,
        camera: Image,
        rendered: Image,
        real: Image | None = None,
        mask: Image | None = None,
        target: moderngl.Framebuffer | None = None,
        *,
        at: tuple[int, int] | None = None,
        occlusion: Image | Depths | None = None,
        shadow: Image | None = None,
        match: Match | None = None,
    ) -> None:
        """As `draw`, but fill the viewport with the `layer`. It is premultiplied, ready to be filtered and blended."""
        arguments = FrameArguments((camera, rendered, real, mask, occlusion, shadow), at, match, target)
        self._draw(arguments, layer=True)

    def measure(
        self, camera: Image, real: Image | None = None, *, occlusion: Image | Depths | None = None
    ) -> Match | None:
        """Take a frame as `composite` does, but draw nothing. Returns the `match` that it would have applied."""
        arguments = FrameArguments((camera, camera if real is None else real, real, None, occlusion, None), None, None)
        with self._runner.entered():
            self._runner.run(arguments, Output(layer=False, dtype=np.uint8, is_drawn=False))
        return self.match

    def statistics(self) -> Statistics:
        """The last frame's means and deviations, unsmoothed, in the method's colour space.

        This waits for the GPU. A method that does not use them measures them now, from the last frame's inputs.
        """
        return self._runner.statistics()

    def reset(self) -> None:
        """Forget earlier frames."""
        self._runner.reset()

    def release(self) -> None:
        """Free everything that this compositor made. Releasing again does nothing."""
        self._runner.release()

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
        if resolved != self._runner.steps.method:
            self._runner.use_method(resolved)
        self._method = value

    @property
    def reference(self) -> Image | None:
        """A camera frame for which the render is right as it is. `auto` and `fit` follow the camera from it.

        It is copied. Setting it waits for the GPU, and forgets earlier frames.
        """
        return self._runner.reference and self._runner.reference.image

    @reference.setter
    def reference(self, value: Image | None) -> None:
        if value is self.reference:
            return
        self._runner.refer_to(value, self._runner.white)

    @property
    def white(self) -> tuple[int, int] | None:
        """The (x, y) of a pixel that shows something white: in the reference, or else in the first frame.

        A render of 0.85 linear grey comes out as that thing does. Setting it forgets earlier frames.
        """
        return self._runner.white

    @white.setter
    def white(self, value: tuple[int, int] | None) -> None:
        if (pixel := check_pixel("white", value)) != self._runner.white:
            self._runner.refer_to(self.reference, pixel)

    @property
    def match(self) -> Match | None:
        """What `auto` or `fit` found in the last frame, and what that rested on. None for any other method."""
        return self._runner.match

    @property
    def strength(self) -> float:
        """0 leaves the render as it is; 1 applies the whole match."""
        return self._runner.options.strength

    @strength.setter
    def strength(self, value: float) -> None:
        self._set(strength=_checked_strength(value))

    @property
    def blending(self) -> str:
        """Whether layers are mixed as `srgb` values, or as `linear` light."""
        return self._runner.options.blending

    @blending.setter
    def blending(self, value: str) -> None:
        self._set(blending=check_choice("blending", value, BLENDINGS))

    @property
    def stride(self) -> int | None:
        """Measure every n-th pixel each way. 1 is exact; None spreads enough samples over whatever is covered."""
        return self._runner.options.stride

    @stride.setter
    def stride(self, value: int | None) -> None:
        self._set(stride=_checked_stride(value))

    @property
    def smoothing(self) -> float:
        """The time constant of the match, in frames. Longer is steadier; 0 makes each frame independent."""
        return self._runner.options.smoothing

    @smoothing.setter
    def smoothing(self, value: float) -> None:
        self._set(smoothing=check_number("smoothing", value, 0))
        if not self.smoothing:
            self._runner.steps.reset()

    @property
    def locked(self) -> bool:
        """While this is set, the last frame's match is kept and nothing is measured."""
        return self._runner.options.locked

    @locked.setter
    def locked(self, value: bool) -> None:
        self._set(locked=check_flag("locked", value))

    @property
    def tone_map(self) -> ToneMap | None:
        """When set, `rendered` and `real` are linear radiance."""
        return self._runner.options.tone_map

    @tone_map.setter
    def tone_map(self, value: ToneMap | None) -> None:
        self._set(tone_map=check_optional("tone_map", value, ToneMap))
        if not (value and value.curve in ADAPTIVE_CURVES):
            self._runner.steps.tone_map.reset()

    @property
    def artefacts(self) -> Artefacts | None:
        """The camera's grain, softness, vignetting and chromatic aberration, for the virtual objects."""
        return self._runner.options.artefacts

    @artefacts.setter
    def artefacts(self, value: Artefacts | None) -> None:
        if check_optional("artefacts", value, Artefacts) != self.artefacts:
            self._set(artefacts=value)
            self._runner.frame_number = 0

    def _set(self, **changes: Any) -> None:
        self._runner.options = self._runner.options._replace(**changes)

    def _read(self, arguments: FrameArguments, dtype: DTypeLike, *, layer: bool) -> Array:
        with self._runner.entered():
            return self._runner.run(arguments, Output(layer, check_dtype(dtype))).read()

    def _draw(self, arguments: FrameArguments, *, layer: bool) -> None:
        with self._runner.entered():
            self._runner.run(arguments, Output(layer))
        self._runner.steps.after_frame()


def _checked_strength(value: object) -> float:
    return check_number("strength", value, 0, 1)


def _checked_stride(value: object) -> int | None:
    return None if value is None else check_integer("stride", value, 1, 16384)
