"""The stage as its users see it. scene.py is one frame of it."""

import gc
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any, Self

import moderngl
import numpy as np
from numpy.typing import DTypeLike

from arcolor.ar.estimate import NOTHING, Estimate
from arcolor.ar.frames import checked_frame, size_of
from arcolor.ar.stage.checks import checked_finish, checked_light
from arcolor.ar.stage.light.surroundings import Light, Surroundings
from arcolor.ar.stage.lighting import Progress
from arcolor.ar.stage.models.recent import RecentModels
from arcolor.ar.stage.placement import Bounds
from arcolor.ar.stage.scene import Layers, Scene
from arcolor.ar.stage.settings import Finish, Settings, Standing
from arcolor.ar.stage.stage_object import ModelSource, StageObject
from arcolor.ar.world import Anchor, Hit
from arcolor.arrays import Array
from arcolor.compositor import methods
from arcolor.compositor.artefacts import Artefacts
from arcolor.compositor.compositor import Compositor
from arcolor.compositor.inputs import BoxedRender, Image
from arcolor.compositor.methods.base import Method
from arcolor.compositor.tone_map import ToneMap
from arcolor.errors import ArgumentError, ContextError, check_optional
from arcolor.gl import state
from arcolor.gl.context import CURRENT_CONTEXT, HostContext, open_context
from arcolor.media.picture import as_integers

# The lights are scaled so that the ground's radiance is its reflectance, which needs no compressing.
_PLAIN = ToneMap("exposure", correction="none")


def _of_first_object(name: str) -> Any:
    """Returns a property that is a view of the first object's. Setting it on a cleared stage brings its own back."""

    def get(stage: "Stage") -> Any:
        return getattr((*stage._objects, stage._own)[0], name)

    def set_(stage: "Stage", value: object) -> None:
        setattr((*stage._objects, stage._own)[0], name, value)
        stage._objects = stage._objects or [stage._own]

    return property(get, set_)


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
        up: str | None = None,
        light: Light | None = None,
        surroundings: Surroundings | None = None,
        progress: Progress = lambda _: nullcontext(lambda: None),
    ) -> None:
        self._models, self._objects = RecentModels(), list[StageObject]()
        self._own = self.add(model, None, scale=scale, height=height, turn=turn, up=up)
        self.finish = Finish()
        self.light = check_optional("light", light, Light) or Light()
        self.surroundings = surroundings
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

    model, up, placement = map(_of_first_object, ("model", "up", "placement"))
    scale, height, turn = map(_of_first_object, ("scale", "height", "turn"))

    @property
    def objects(self) -> tuple[StageObject, ...]:
        """At first there is one, which stands on the tracker's own spot."""
        return tuple(self._objects)

    def add(
        self,
        model: ModelSource,
        anchor: Anchor | Hit | None,
        *,
        scale: float | None = None,
        height: float | None = None,
        turn: float = 0.0,
        up: str | None = None,
    ) -> StageObject:
        """Stands a model on an anchor, and returns the object. It is left out of frames in which the anchor is lost."""
        added = StageObject(self._models, model, anchor, up)
        added.scale, added.height, added.turn = scale, height, turn
        self._objects.append(added)
        return added

    def remove(self, thing: StageObject) -> None:
        if thing not in self._objects:
            raise ArgumentError(f"Only one of this stage's objects can be removed, and {thing!r} is not one.")
        self._objects.remove(thing)

    def clear(self) -> None:
        """Removes every object, the first one too."""
        self._objects.clear()

    @property
    def light(self) -> Light:
        return self._light

    @light.setter
    def light(self, value: Light) -> None:
        self._light = checked_light(value)

    @property
    def finish(self) -> Finish:
        return self._finish

    @finish.setter
    def finish(self, value: Finish) -> None:
        self._finish = checked_finish(value)

    @property
    def method(self) -> str | Method:
        return self.compositor.method

    @method.setter
    def method(self, value: str | Method) -> None:
        self.compositor.method = value

    @property
    def surroundings(self) -> Surroundings:
        return self._surroundings

    @surroundings.setter
    def surroundings(self, value: Surroundings | None) -> None:
        self._surroundings = check_optional("surroundings", value, Surroundings) or Surroundings()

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
        _check_estimate(estimate)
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

    def bounds(self, estimate: Estimate, thing: StageObject | None = None) -> Bounds | None:
        """Returns where an object, or else the first, stands by that estimate. None if it is lost or not yet drawn."""
        self._check_usable()
        _check_estimate(estimate)
        standing = _standing([thing] if thing else self._objects[:1], estimate)
        return self._scene.bounds(standing[0]) if standing else None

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
        _check_estimate(estimate)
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
        settings = Settings(self.light, self.finish, self.compositor.strength)
        with self._drawing_models():
            if self._scene.surroundings is not self._surroundings:
                self._scene = Scene(self._mgl, self._context.gl, self._surroundings, self._progress)
            self._scene.keep_only([self._own, *self._objects])
            self.layers = self._scene.draw(frame, estimate, _standing(self._objects, estimate), settings)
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
        except moderngl.Error as error:
            if "not complete" not in str(error):  # That is how a texture shows that it could not be allocated.
                raise
            raise ContextError("OpenGL has too little memory for a frame of this size. Scale it down.") from error
        finally:
            state.restore(undo)

    def _check_usable(self) -> None:
        if self._is_released:
            raise ContextError("This stage has been released. Make a new one.")
        if threading.current_thread() is not self._thread:
            raise ContextError(f"This stage belongs to the thread that made it, {self._thread.name}.")


def _standing(objects: Sequence[StageObject], estimate: Estimate) -> list[Standing]:
    return [Standing(each, each._model, each.placement, spot) for each in objects if (spot := each._spot_in(estimate))]


def _check_estimate(given: object) -> None:
    if not isinstance(given, Estimate):
        raise ArgumentError(f"estimate must be an Estimate from Tracker or solve, not {type(given).__name__}.")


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
