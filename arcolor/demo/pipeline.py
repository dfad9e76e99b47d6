"""One frame of the demo: the simulated camera, the tracker and the stage, with the user's settings."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import cv2
import moderngl
import numpy as np

import arcolor
from arcolor import ar
from arcolor.arrays import Array, Size
from arcolor.demo.settings import OBJECTS, TONE_MAPS, Settings


@dataclass(frozen=True)
class Choices:
    """What the settings choose among, by name."""

    methods: Mapping[str, Any]
    tone_maps: Mapping[str, arcolor.ToneMap] = field(default_factory=lambda: TONE_MAPS)
    subjects: Mapping[str, Any] = field(default_factory=lambda: OBJECTS)
    """Each is a model for the stage."""
    artefacts: arcolor.Artefacts = field(default_factory=arcolor.Artefacts)
    surroundings: ar.Surroundings = field(default_factory=ar.Surroundings)


class Pipeline:
    def __init__(
        self,
        ctx: moderngl.Context,
        size: Size,
        choices: Choices,
        tracker: ar.Tracker | None = None,
        progress: Callable[[int], AbstractContextManager[Callable[[], None]]] = lambda _: nullcontext(lambda: None),
    ) -> None:
        self.choices, self.tracker = choices, tracker or ar.Tracker()
        self._ctx, self.progress = ctx, progress
        self.stage = self._stage()
        self._plain = arcolor.Compositor(ctx, method="none")
        self._make_targets(size)
        self._is_referenced = False
        self.estimate: ar.Estimate | None = None

    def change_source(self, size: Size) -> None:
        """Nothing that the flags said of the last one holds for it."""
        for each in (self.tracker, self._after, self._before, self.after, self.before):
            each.release()
        self.tracker, self.estimate, self._is_referenced = ar.Tracker(process=True), None, False
        self._make_targets(size)

    def change_surroundings(self, surroundings: ar.Surroundings) -> None:
        self.choices = replace(self.choices, surroundings=surroundings)
        self.stage.release()
        self.stage = self._stage()

    def name_white(self, pixel: tuple[float, float] | None) -> None:
        """In the next frame. It takes the place of a reference."""
        self.tracker.refer_to(white=pixel)
        self._is_referenced = False

    def process(self, frame: Array, seconds: float, settings: Settings) -> ar.Estimate:
        seen = self.simulate(frame, seconds, settings)
        estimate = self.analyse(seen, seconds, settings)
        self.draw(seen, estimate, settings)
        return estimate

    def simulate(self, frame: Array, seconds: float, settings: Settings) -> Array:
        """A reference that is asked for from the start is the frame as a neutral camera saw it."""
        seen = (settings.camera.drifted(seconds) if settings.drifting else settings.camera)(frame)
        if settings.referenced != self._is_referenced:
            self._is_referenced = settings.referenced
            self.tracker.refer_to((seen if self.estimate else frame) if settings.referenced else None)
        return seen

    def analyse(self, seen: Array, seconds: float, settings: Settings) -> ar.Estimate:
        self.tracker.occlusion = settings.occlusion
        self.estimate = self.tracker.update(seen, seconds)
        return self.estimate

    def draw(self, seen: Array, estimate: ar.Estimate, settings: Settings) -> None:
        """Draws the composite into `after`, and where the window compares them, the unmatched one into `before`."""
        self._apply(settings)
        self.stage.draw(seen, estimate, self._after)
        if settings.shows_divider and (layers := self.stage.layers):
            self._plain.draw(*layers[1:5], self._before, occlusion=layers.occlusion)

    def composite(self, seen: Array, estimate: ar.Estimate, settings: Settings) -> Array:
        """Returns the composite as RGB bytes. With no window to draw for, this is less work than `draw`."""
        self._apply(settings)
        return self.stage.composite(seen, estimate)

    def picture(self) -> Array:
        """The composite, as RGB bytes."""
        rgba = np.frombuffer(self._after.read(components=4), np.uint8).reshape(*self.after.size[::-1], 4)
        return cv2.cvtColor(rgba, cv2.COLOR_RGBA2RGB)

    def close(self) -> None:
        self.tracker.release()
        self.stage.release()
        self._plain.release()

    def _apply(self, settings: Settings) -> None:
        choices, stage, compositor = self.choices, self.stage, self.stage.compositor
        stage.model, stage.placement, stage.light = (
            choices.subjects[settings.subject],
            settings.placement,
            settings.light,
        )
        stage.finish = settings.finish
        compositor.method, compositor.strength = (
            choices.methods[settings.method if settings.matching else "none"],
            settings.strength,
        )
        compositor.tone_map = self._plain.tone_map = choices.tone_maps[settings.tone_map]
        grain = (choices.artefacts.grain or "auto") if settings.grain else 0
        compositor.artefacts = replace(choices.artefacts, grain=grain)

    def _stage(self) -> ar.Stage:
        return ar.Stage(
            None, self._ctx, surroundings=self.choices.surroundings, progress=lambda steps: self.progress(steps)
        )

    def _make_targets(self, size: Size) -> None:
        self.after, self.before = self._ctx.texture(size, 4), self._ctx.texture(size, 4)
        self._after, self._before = self._ctx.framebuffer([self.after]), self._ctx.framebuffer([self.before])
