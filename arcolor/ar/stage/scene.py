"""One frame of drawing, from top to bottom. It owns all of the stage's OpenGL objects but the compositor's."""

from typing import Literal, NamedTuple

import moderngl
import numpy as np

from arcolor.ar.estimate import Estimate, Spot
from arcolor.ar.frames import size_of
from arcolor.ar.lens import Pose
from arcolor.ar.stage.blur import drawings_needed, streak, taps
from arcolor.ar.stage.gpu_model import GpuModel
from arcolor.ar.stage.light.surroundings import Light, Surroundings
from arcolor.ar.stage.lighting import Lighting, Progress
from arcolor.ar.stage.matte import MattePass
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.object_pass import Instance
from arcolor.ar.stage.placement import FLAT, Bounds, Placement
from arcolor.ar.stage.renderer import Renderer
from arcolor.ar.stage.true_sizes import TrueSizes
from arcolor.arrays import Array
from arcolor.errors import ArgumentError
from arcolor.gl import raw
from arcolor.gl.barrier import barrier_for
from arcolor.gl.objects import Rect
from arcolor.gl.programs import Programs

_VISIBLE_FLARE = 0.002  # A smaller change of it is not worth drawing the object again.
_KEPT_MODELS = 8  # Preparing one can take seconds, so going back to an earlier one must not.


class Finish(NamedTuple):
    """How the render is made to look filmed."""

    shutter: float = 180.0
    """The degrees of a frame's time for which the shutter is open. 0 gives no motion blur."""
    is_softened: bool = True
    """Whether it takes the softness that was measured in the footage."""
    drawings: int | Literal["auto"] = 1
    """How many drawings of the object are averaged, for smoother edges. "auto" takes more where there is less blur."""
    colours: Array = np.eye(3)
    """The matrix from linear sRGB to the frames' own linear colours."""


class Settings(NamedTuple):
    model: Model
    placement: Placement
    light: Light
    finish: Finish
    strength: float
    """Of the match."""


class Layers(NamedTuple):
    """The textures that the compositor is given. Their rows run downwards."""

    plate: moderngl.Texture
    """The frame as it came."""
    camera: moderngl.Texture
    """With the object's shadow, wherever the ground's colour is unknown."""
    rendered: moderngl.Texture
    real: moderngl.Texture
    mask: moderngl.Texture
    occlusion: moderngl.Texture


class Scene:
    def __init__(
        self, ctx: moderngl.Context, gl: raw.Functions, surroundings: Surroundings, progress: Progress
    ) -> None:
        self._ctx, self._programs, self._barrier = ctx, Programs(ctx), barrier_for(ctx, gl)
        self.surroundings = surroundings
        self._lighting = Lighting(ctx, gl, self._programs, surroundings, progress)
        self._renderer: Renderer | None = None
        self._gpu_models: dict[Model, GpuModel] = {}
        self._sizes = TrueSizes()
        self._room: Array | None = None
        self._flare: tuple[float, ...] = 0, 0, 0

    def draw(self, frame: Array, estimate: Estimate, settings: Settings) -> Layers:
        renderer = self._renderer_for(frame)
        renderer.load(frame, estimate.lens)
        instance = self._instance(estimate, settings)
        renderer.render(instance, estimate.ground, estimate.spot and estimate.spot.pose)
        self._matte.update(estimate.matte, renderer.camera)
        renderer.relight(self._matte.texture)
        return Layers(renderer.camera, *renderer.buffers, self._matte.texture)

    def bounds(self, spot: Spot, model: Model, placement: Placement) -> Bounds | None:
        """None until that model has been drawn."""
        gpu_model = self._gpu_models.get(model)
        return Bounds(self._pose(spot, model, placement), gpu_model.outline) if gpu_model else None

    @property
    def box(self) -> Rect:
        """The pixels of the last frame that the object, its shadow and the ground's model may cover."""
        assert self._renderer
        return self._renderer.box

    def shadow(self) -> moderngl.Texture:
        """Of the last frame, as factors on the camera's light."""
        assert self._renderer
        return self._renderer.shadow(self._matte.texture)

    def _renderer_for(self, frame: Array) -> Renderer:
        size, depth = size_of(frame), frame.dtype.type
        if not self._renderer or (self._renderer.size, self._renderer.depth) != (size, depth):
            if max(size) > (largest := self._ctx.info["GL_MAX_TEXTURE_SIZE"]):
                raise ArgumentError(
                    "camera is {}x{}, but each side must be from 1 to {} pixels.".format(*size, largest)
                )
            self._renderer = Renderer(self._ctx, self._programs, size, depth, self._lighting, self._barrier)
            self._matte = MattePass(self._ctx, self._programs, size)
        return self._renderer

    def _instance(self, estimate: Estimate, settings: Settings) -> Instance | None:
        if not estimate.spot:
            return None
        model, placement, light, finish, strength = settings
        gpu_model, match = self._prepared(model), estimate.match
        if placement.height is not None and gpu_model.height < FLAT:
            raise ArgumentError("The model is flat, so a height cannot size it. Give it a scale.")
        gpu_model.pose(estimate.seconds)
        self._lighting.update(gpu_model, light, placement.turn)
        gains = tuple((2**match.exposure * np.array(match.gains)) ** strength) if match else (1.0, 1.0, 1.0)
        if estimate.room is not None and not (self._room is not None and np.array_equal(estimate.room, self._room)):
            self._room = estimate.room
            # On markers the match is the compositor's own fit, so the ground's true colour is not known here.
            self._lighting.reflect(estimate.room, gains, knows_ground=not len(estimate.ground.outline))
        flare = estimate.black / np.array(gains)
        if np.abs(flare - self._flare).max() > _VISIBLE_FLARE:
            self._flare = tuple(flare)
        pose = self._pose(estimate.spot, model, placement)
        middle = np.array([0, 0, gpu_model.height / 2 * estimate.spot.pose.position[2] / pose.position[2]])
        blur = streak(estimate, middle, finish.shutter), estimate.softness * finish.is_softened
        drawings = drawings_needed(*blur) if finish.drawings == "auto" else finish.drawings
        edges = estimate.spot.edges @ np.linalg.pinv(estimate.spot.pose.homography) @ pose.homography
        edges /= np.linalg.norm(edges[:, :2], axis=1, keepdims=True)
        looks = estimate.spot.opacity, taps(*blur), drawings, finish.colours
        return Instance(gpu_model, pose, light.glass_colour, gains, self._flare, *looks, edges)

    def _pose(self, spot: Spot, model: Model, placement: Placement) -> Pose:
        height = self._gpu_models[model].height
        return placement.of(spot, self._sizes.believable(model, height, spot, placement), height)

    def _prepared(self, model: Model) -> GpuModel:
        if model not in self._gpu_models:
            if len(self._gpu_models) == _KEPT_MODELS:
                self._lighting.forget(self._gpu_models.pop(next(iter(self._gpu_models))))
            self._gpu_models[model] = self._lighting.prepared(model)
        return self._gpu_models[model]
