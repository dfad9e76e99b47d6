"""The stage as its users see it. scene.py is one frame of it."""

import gc
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import moderngl
import numpy as np
from numpy.typing import DTypeLike

from arcolor.ar.estimate import NOTHING, Estimate
from arcolor.ar.frames import checked_frame, size_of
from arcolor.ar.stage.light.surroundings import Light, Surroundings
from arcolor.ar.stage.lighting import Progress
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import load_model, simplification
from arcolor.ar.stage.models.lighter import lighter
from arcolor.ar.stage.objects import OBJECTS
from arcolor.ar.stage.placement import Bounds, Placement
from arcolor.ar.stage.scene import Finish, Layers, Scene, Settings
from arcolor.arrays import Array
from arcolor.compositor import methods
from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.compositor import Compositor
from arcolor.compositor.inputs import BoxedRender, Image
from arcolor.compositor.methods.base import Method
from arcolor.compositor.tone_map import ToneMap
from arcolor.errors import ArgumentError, ContextError, check_number, check_optional, warn
from arcolor.gl import state
from arcolor.gl.context import CURRENT_CONTEXT, HostContext, open_context
from arcolor.media.picture import as_integers

# The lights are scaled so that the ground's radiance is its reflectance, which needs no compressing.
_PLAIN = ToneMap("exposure", correction="none")

ModelSource = str | os.PathLike[str] | Model | None


class Stage:
    """Renders a model where an `Estimate` says, with its shadow, and composites it in the camera's colours.

    `model` is a file, or the name of a built-in object. With no `ctx` the stage makes a headless context of its own.
    With a host's, which must be current, it leaves the state as it was. It belongs to the thread that made it.
    """

    def __init__(
        self,
        model: ModelSource = None,
        ctx: moderngl.Context | None = None,
        *,
        method: str | Method = "auto",
        scale: float | None = None,
        height: float | None = None,
        turn: float = 0.0,
        light: Light | None = None,
        surroundings: Surroundings | None = None,
        progress: Progress = lambda _: nullcontext(lambda: None),
    ) -> None:
        self._loaded: dict[object, Model] = {}
        self.model = model
        self.placement = Placement(
            check_number("turn", turn, -1e9, 1e9),
            None if scale is None else check_number("scale", scale, 0.01, 50),
            None if height is None else check_number("height", height, 1e-4),
        )
        self.finish = Finish()
        self.light = check_optional("light", light, Light) or Light()
        self._surroundings = check_optional("surroundings", surroundings, Surroundings) or Surroundings()
        self.layers: Layers | None = None
        """Of the last frame."""
        self._shadow: moderngl.Texture | None = None
        methods.resolve(method)
        self._progress, self._thread, self._is_released = progress, threading.current_thread(), False
        self._context = open_context(ctx)
        with self._context.entered():
            self._start(method)

    @classmethod
    def attach(cls, model: ModelSource = None, **options: Any) -> Self:
        """A stage in whatever OpenGL context is current, from any toolkit."""
        return cls(model, CURRENT_CONTEXT, **options)

    @property
    def model(self) -> ModelSource:
        return self._source

    @model.setter
    def model(self, value: ModelSource) -> None:
        if not isinstance(value, str | os.PathLike | Model | None):
            raise ArgumentError(f"model must be a file's path, one of {', '.join(OBJECTS)}, or None, not {value!r}.")
        if not isinstance(value, Model) and value not in self._loaded:
            self._loaded[value] = _load(value or "cup")
        self._source, self._model = value, value if isinstance(value, Model) else self._loaded[value]

    def composite(self, frame: Image, estimate: Estimate, *, dtype: DTypeLike = np.uint8) -> Array:
        """Return the composite as a new (height, width, 3) RGB array."""
        pixels = checked_frame(frame)
        with self._rendered(pixels, estimate) as arguments:
            patch = self.compositor.composite(**arguments, dtype=dtype)
        picture = _converted(pixels, patch.dtype)
        picture[self._scene.box.slices] = patch
        return picture

    def layer(self, frame: Image, estimate: Estimate, *, dtype: DTypeLike = np.uint8) -> Array:
        """Return the object and its shadow alone, as (height, width, 4) RGBA with straight alpha."""
        with self._rendered(frame, replace(estimate, ground=NOTHING), as_layer=True) as arguments:
            assert self.layers
            arguments.update(camera=self.layers.plate, shadow=self._shadow)
            patch = self.compositor.layer(**arguments, dtype=dtype)
        picture = np.zeros((*estimate.lens.size[::-1], 4), patch.dtype)
        picture[self._scene.box.slices] = patch
        return picture

    def draw(self, frame: Image, estimate: Estimate, target: moderngl.Framebuffer | None = None) -> None:
        """Draw the composite over the viewport of `target`, or of the bound framebuffer. It stays on the GPU."""
        if not isinstance(self._context, HostContext):
            raise ContextError("Drawing needs your context: use Stage(model, ctx) or Stage.attach().")
        with self._rendered(frame, estimate) as arguments:
            self.compositor.draw(**arguments, target=target)

    def bounds(self, estimate: Estimate) -> Bounds | None:
        """Where the model stands by that estimate, once it has been drawn. None while the spot is lost."""
        self._check_usable()
        return estimate.spot and self._scene.bounds(estimate.spot, self._model, self.placement)

    def release(self) -> None:
        """Free everything that this stage made. Releasing again does nothing."""
        if self._is_released:
            return
        self._check_usable()
        with self._context.entered():
            self.compositor.release()
            for texture in self.layers or ():
                texture.release()
            del self._scene
            self._shadow = None
            gc.collect()
            _free_collected(self._mgl)
        self._context.release()
        self._is_released, self.layers = True, None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _start(self, method: str | Method) -> None:
        mgl = self._mgl = self._context.mgl
        mgl.gc_mode, mgl.default_texture_unit = "context_gc", 0
        self.compositor = Compositor.attach(method=method, tone_map=_PLAIN, artefacts=Artefacts(grain="auto"))
        """Its options may be changed between frames."""
        with self._drawing_models():
            self._scene = Scene(mgl, self._context.gl, self._surroundings, self._progress)

    @contextmanager
    def _rendered(self, frame: Image, estimate: Estimate, *, as_layer: bool = False) -> Iterator[dict[str, Any]]:
        """Yields the compositor's arguments, with our context current and a host's state as the host left it."""
        self._check_usable()
        pixels = checked_frame(frame)
        if not isinstance(estimate, Estimate):
            raise ArgumentError(f"estimate must be an Estimate from Tracker or solve, not {type(estimate).__name__}.")
        if size_of(pixels) != estimate.lens.size:
            sizes = *size_of(pixels), *estimate.lens.size
            raise ArgumentError("The frame is {}x{}, but its estimate is of one that was {}x{}.".format(*sizes))
        is_hosts = isinstance(self._context, HostContext)
        with nullcontext() if is_hosts else self._context.entered():
            with self._context.entered() if is_hosts else nullcontext():
                self._render(pixels, estimate, as_layer)
            yield self._arguments(estimate)

    def _render(self, frame: Array, estimate: Estimate, as_layer: bool) -> None:
        if self._mgl is not self._context.mgl:  # Another library has ended our context, and there is a new one.
            lost = self.compositor
            self._start(lost.method)
            self.compositor.strength, self.compositor.tone_map = lost.strength, lost.tone_map
            self.compositor.artefacts = lost.artefacts
        settings = Settings(self._model, self.placement, self.light, self.finish, self.compositor.strength)
        with self._drawing_models():
            self.layers = self._scene.draw(frame, estimate, settings)
            self._shadow = self._scene.shadow() if as_layer else None
            _free_collected(self._mgl)

    def _arguments(self, estimate: Estimate) -> dict[str, Any]:
        """Markers are a model, which the compositor fits. With none, the statistical methods measure the object."""
        assert self.layers
        layers, method = self.layers, methods.resolve(self.compositor.method)
        arguments: dict[str, Any] = {
            "camera": layers.camera,
            "rendered": BoxedRender(layers.rendered, self._scene.box),
            "occlusion": layers.occlusion,
        }
        is_guess = not estimate.match or estimate.match.basis == "estimate"
        if len(estimate.ground.outline) or (method.needs_real and is_guess):
            return arguments | {"real": layers.real, "mask": layers.mask}
        return arguments | {"match": estimate.match if method.follows else None}

    @contextmanager
    def _drawing_models(self) -> Iterator[None]:
        undo = state.borrow_for_models(self._context.gl)
        try:
            yield
        finally:
            state.restore(undo)

    def _check_usable(self) -> None:
        if self._is_released:
            raise ContextError("This stage has been released. Make a new one.")
        if threading.current_thread() is not self._thread:
            raise ContextError(f"This stage belongs to the thread that made it, {self._thread.name}.")


def _converted(frame: Array, dtype: np.dtype[Any]) -> Array:
    """Returns a new array, with the levels that the compositor gives to pixels that it leaves alone."""
    if dtype.kind == "f":
        return np.asarray(frame / np.float32(np.iinfo(frame.dtype).max), dtype)
    return frame.copy() if frame.dtype == dtype else as_integers(frame, dtype.type)


def _free_collected(mgl: moderngl.Context) -> None:
    """moderngl's own `gc` fails on what was released before it was collected."""
    while mgl.objects:
        if not isinstance(thing := mgl.objects.popleft(), moderngl.InvalidObject):
            thing.release()


def _load(source: str | os.PathLike[str]) -> Model:
    if isinstance(source, str) and source in OBJECTS:
        return OBJECTS[source]()
    model = load_model(Path(source))
    for warning in dict.fromkeys(model.warnings):
        warn(warning)
    return lighter(model, simplification.default_budget(model))
