"""One frame of the demo: track, render, and composite."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import cv2
import moderngl
import numpy as np
from threadpoolctl import threadpool_limits

import arcolor
from arcolor.ar.analysis.geometry.locator import Tracker, Tracking
from arcolor.ar.analysis.occlusion.occluders import OccluderFinder
from arcolor.ar.analysis.photometry.white_surface import black_radiance
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage import ground
from arcolor.ar.stage.gpu_model import GpuModel
from arcolor.ar.stage.light.surroundings import Surroundings
from arcolor.ar.stage.lighting import Lighting, Progress
from arcolor.ar.stage.matte import Matte
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.objects import OBJECTS
from arcolor.ar.stage.renderer import Instance, Renderer
from arcolor.arrays import Array
from arcolor.demo.match_basis import MatchBasis
from arcolor.demo.settings import TONE_MAPS, Settings
from arcolor.gl.programs import Programs

_REFLECT_EVERY = 8  # Frames between looks at whether the room has changed.
_VISIBLE_FLARE = 0.002  # A smaller change of it is not worth drawing the object again.


@dataclass(frozen=True)
class Choices:
    """What the settings choose among, by name."""

    methods: Mapping[str, Any]
    tone_maps: Mapping[str, arcolor.ToneMap] = field(default_factory=lambda: TONE_MAPS)
    subjects: Mapping[str, Callable[[], Model]] = field(default_factory=lambda: OBJECTS)
    artefacts: arcolor.Artefacts = field(default_factory=arcolor.Artefacts)
    surroundings: Surroundings = field(default_factory=Surroundings)


class Pipeline:
    def __init__(
        self,
        ctx: moderngl.Context,
        lens: Lens,
        choices: Choices,
        dictionary: str | None = None,
        progress: Progress = lambda _: nullcontext(lambda: None),
    ) -> None:
        self._ctx, self._lens, self.choices = ctx, lens, choices
        # After a large product, BLAS's threads spin on the cores that the rest of the frame needs.
        self._blas = threadpool_limits(1, "blas")
        self.programs = Programs(ctx)
        self._lighting = Lighting(ctx, self.programs, choices.surroundings, progress)
        self.renderer = Renderer(ctx, self.programs, lens, self._lighting)
        self.tracker, self._dictionary = Tracker(lens, dictionary), dictionary
        self._occluders = OccluderFinder(lens)
        self.matte = Matte(ctx, self.programs, lens.size, self._occluders.size)
        self._gpu_models: dict[str, GpuModel] = {}
        self._compositor, self._plain = arcolor.Compositor(ctx), arcolor.Compositor(ctx, method="none")
        self.after, self.before = ctx.texture(lens.size, 4), ctx.texture(lens.size, 4)
        self._after, self._before = ctx.framebuffer([self.after]), ctx.framebuffer([self.before])
        self._ground, self._modelled = ground.NOTHING, object()
        self.basis = MatchBasis(self._compositor, lens)
        self._frames = 0
        self._flare: tuple[float, ...] = 0, 0, 0
        self._gains: tuple[float, ...] = 1, 1, 1
        self._step: Array | None = None
        """The scene's motion since occluders were last looked for, if it is known."""
        self.tracking = Tracking(Pose(np.eye(3), np.array([0.0, 0, 1])), "lost")

    def place(self, pixel: tuple[float, float] | None, frame: Array | None) -> None:
        """`frame` is the last that was tracked, if there is one. The scene has not moved, so no hand is forgotten."""
        self.tracker.place(pixel)
        self.basis.look_again()
        if frame is not None:
            self.tracking = self.tracker.track(frame)

    def start_anew(self) -> None:
        """For another camera."""
        self.tracker, self._step = Tracker(self._lens, self._dictionary), None
        self.basis.name_white(None)
        self.tracking = self.tracking._replace(state="lost", board=None)
        self._compositor.reset()

    def track(self, frame: Array) -> None:
        self.tracking = self.tracker.track(frame)
        step = self.tracking.step
        self._step = None if step is None or self._step is None else step @ self._step

    def process(self, frame: Array, seconds: float, settings: Settings) -> None:
        """All that follows tracking."""
        self.load(frame, seconds, settings)
        self.render(settings)
        self.find_occluders(settings)  # On the CPU, while the GPU renders.
        self.composite(settings)

    def load(self, frame: Array, seconds: float, settings: Settings) -> None:
        """Put a frame that has been tracked through the simulated camera, and hand it to the GPU."""
        seen = (settings.camera.drifted(seconds) if settings.drifting else settings.camera)(frame)
        is_simulated_start = self._frames == 0 and (settings.drifting or settings.referenced)
        self.basis.update(seen, frame if is_simulated_start else None, self.tracking, referenced=settings.referenced)
        self._frames += 1
        self._seen, self._seconds = seen, seconds
        self.renderer.load(seen)

    def find_occluders(self, settings: Settings) -> None:
        step, occluders = self._step, None
        if settings.occlusion:
            occluders = self._occluders.find(self._seen, self._seconds, step, settings.placement.of(self.tracking.pose))
        self._step = np.eye(3) if settings.occlusion else None  # A paused frame comes again.
        self.matte.update(occluders, self.renderer.camera)

    def render(self, settings: Settings) -> None:
        self._model_ground(self._seen, self.basis.has_reference)
        instance = None if self.tracking.state == "lost" else self._instance(self._seconds, settings)
        self.renderer.render(instance, self._ground, self.tracking.pose)

    def composite(self, settings: Settings) -> None:
        choices, compositor, buffers = self.choices, self._compositor, self.renderer.buffers
        self.renderer.relight(self.matte.texture)
        compositor.method, compositor.strength = choices.methods[settings.method], settings.strength
        compositor.tone_map = self._plain.tone_map = choices.tone_maps[settings.tone_map]
        compositor.artefacts = replace(
            choices.artefacts, grain=(choices.artefacts.grain or "auto") if settings.grain else 0
        )
        self.basis.apply(follows=choices.methods[settings.method].follows)
        # With no model, the statistical methods measure the object itself.
        real, mask = (None, None) if self._ground is ground.NOTHING and settings.method != "fit" else buffers[2:]
        layers = buffers.camera, buffers.rendered, real, mask
        occlusion = self.matte.texture if settings.occlusion else None
        compositor.draw(*layers, self._after, occlusion=occlusion)
        if settings.divider is not None:
            self._plain.draw(*layers, self._before, occlusion=occlusion)

    def picture(self) -> Array:
        """The composite, as RGB bytes."""
        rgba = np.frombuffer(self._after.read(components=4), np.uint8).reshape(*self._lens.size[::-1], 4)
        return cv2.cvtColor(rgba, cv2.COLOR_RGBA2RGB)

    def close(self) -> None:
        self._compositor.release()
        self._plain.release()
        self._blas.restore_original_limits()

    def _instance(self, seconds: float, settings: Settings) -> Instance:
        if settings.subject not in self._gpu_models:
            self._gpu_models[settings.subject] = self._lighting.prepared(self.choices.subjects[settings.subject]())
        gpu_model = self._gpu_models[settings.subject]
        gpu_model.pose(seconds)
        self._lighting.update(gpu_model, settings.light, settings.placement.turn)
        if gpu_model.has_metal or self._frames < _REFLECT_EVERY or self._frames % _REFLECT_EVERY == 0:
            self._look_at_the_room(settings.strength)
        return Instance(
            gpu_model, settings.placement.of(self.tracking.pose), settings.glass_colour, self._gains, self._flare
        )

    def _look_at_the_room(self, strength: float) -> None:
        match = self._compositor.match
        self._gains = tuple((2**match.exposure * np.array(match.gains)) ** strength) if match else (1.0, 1.0, 1.0)
        self._lighting.reflect(self._seen, self._gains)
        is_estimated = match and match.basis == "estimate"
        flare = black_radiance(self._seen) / np.array(self._gains) if is_estimated else np.zeros(3)
        if np.abs(flare - self._flare).max() > _VISIBLE_FLARE:
            self._flare = tuple(flare)

    def _model_ground(self, frame: Array, referenced: bool) -> None:
        """A model would win over the reference, so there is then none."""
        pose, board = self.tracking.pose, self.tracking.board
        modelled = None if referenced else board and (board, board.revision)
        if modelled == self._modelled:
            return
        self._modelled, self._ground = modelled, ground.NOTHING
        if board and modelled:
            self._ground = (
                ground.of_sheet(board.mirrored) if board.is_sheet else ground.of_markers(frame, self._lens, board, pose)
            )
