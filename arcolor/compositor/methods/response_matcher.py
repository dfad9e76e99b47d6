"""What `fit` and `auto` share: a frame is reduced, and the CPU finds the camera's response in that."""

from typing import NamedTuple

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.camera.fitting import fit_response
from arcolor.camera.following.session import Sample, Session
from arcolor.camera.handover import Handover, model_size
from arcolor.camera.regression import Response
from arcolor.camera.response import LOCAL_NODES, NEUTRAL
from arcolor.compositor.frames.frame import Frame
from arcolor.compositor.methods.base import Given, Matcher, Timing
from arcolor.compositor.passes.blocks import Blocks, average_blocks
from arcolor.compositor.passes.solve import Solver
from arcolor.compositor.passes.spot import measure_spot
from arcolor.compositor.passes.thumbnail import reduce_camera
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Variable
from arcolor.gl.readback import Computed, Measurement, Readback
from arcolor.match import Match

_NODES = LOCAL_NODES[0] * LOCAL_NODES[1]


class ResponseUniforms:
    """Hands a `Match` to shaders/compositor/methods/camera_response.glsl."""

    def __init__(self) -> None:
        self._response, self._field = Variable(np.float32, 9, 4), Variable(np.float32, _NODES, 3)
        self._status, self._age = Variable(np.float32, 3), Variable(np.float32)

    def solver(self, *, local: bool, smooths: bool) -> Solver:
        uniforms = {"response": self._response, "field": self._field, "status": self._status, "age": self._age}
        return Solver(
            "camera_response.glsl", "response.glsl", 9, uniforms, field=_NODES if local else 0, smooths=smooths
        )

    def set(self, match: Match | None, trust: float = 0.0, age: int = 0, cut: bool = False) -> None:
        self._response.set(match._coefficients if match else NEUTRAL)
        self._field.set(match._field if match and match._field is not None else 0)
        self._status.set((match is not None, trust, cut or not trust))
        self._age.set(age)


class _Measurements(NamedTuple):
    blocks: Measurement[Blocks] | None
    thumbnail: Measurement[Array] | Computed[Array]
    white: Measurement[Array | None] | None


class _Model(NamedTuple):
    """What the model of the real scene has shown."""

    fit: Response | None = None
    size: float = 0.0
    """From 0 to 1 for enough."""
    age: int = 0
    """Frames since the one that was measured."""
    is_new: bool = False


class ResponseMatcher(Matcher):
    def __init__(self, device: Device, given: Given, *, local: bool, estimates: bool) -> None:
        self._given, self._local, self._estimates = given, local, estimates
        self._blocks, self._thumbnails = Readback[Blocks](device, "blocks"), Readback[Array](device, "thumbnail")
        self._spots = Readback[Array | None](device, "spot")
        self._uniforms = ResponseUniforms()
        self._session = Session(given.reference)
        self._first_size: Size | None = None
        self._reset()

    def _reset(self) -> None:
        self._session.finish()
        self._session = Session(self._given.reference, estimates=self._estimates)
        self._model, self._handover, self._last_match = _Model(), Handover(), None
        self._has_started = False

    def _after_frame(self) -> None:
        self._session.start_deferred()

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        blocks = average_blocks(frame) if frame.differential else None
        thumbnail, (reference, white) = reduce_camera(frame), self._given
        spot = measure_spot(frame, self._white_in(frame.size, white)) if white and not reference else None
        if not timing.wait:
            self._thumbnails.prepare(thumbnail)
            if blocks:
                self._blocks.prepare(blocks)
        commands.call(self._match, _Measurements(blocks, thumbnail, spot), timing)
        # What is followed is already steady. The model's fit is smoothed as every method's map is.
        return self._uniforms.solver(local=self._local, smooths=frame.differential)

    def _white_in(self, size: Size, white: tuple[int, int]) -> tuple[int, int]:
        """The pixel is one of the first frame. In a frame of another size, it keeps its place in the view."""
        first = self._first_size = self._first_size if self._has_started and self._first_size else size
        x, y = (int((at + 0.5) * now / then) for at, now, then in zip(white, size, first, strict=True))
        return x, y

    def _match(self, measurements: _Measurements, timing: Timing) -> None:
        """The model's fit, as far as there is enough of the model, and for the rest what is followed."""
        spot = measurements.white if self._session.is_starting and self._model.size < 1 else None
        wait, self._has_started = timing.wait or not self._has_started or spot is not None, True
        model = self._model = self._fit_model(measurements.blocks, wait)
        trust = model.size if self._estimates else float(model.fit is not None)
        if start := self._handover.due(model.size):
            self._session.anchor(*start)

        # While there is enough of the model, a thumbnail is needed only now and then, to carry on from.
        is_needed = model.size < 1 or (timing.smoothing > 0 and (model.is_new or self._handover.is_stale))
        arrival = self._thumbnails.exchange(measurements.thumbnail, wait=wait, wanted=is_needed)
        white = spot and self._spots.exchange(spot, wait=True)
        sample = Sample(arrival.value, white and white.value) if arrival and model.size < 1 else None
        followed = self._session.update(sample, timing.smoothing, wait=wait)
        if followed.is_cut:
            self._handover = Handover()

        response = NEUTRAL if followed.response is None else followed.response
        if model.fit:
            response = response + trust * (model.fit.coefficients - response)
            if arrival:
                self._handover.remember(model.size, arrival.value, response)
        basis = "model" if trust >= 0.5 else followed.basis or ("model" if trust else None)
        field = model.fit.field * trust if model.fit and self._local else None
        match = Match(basis, response, field) if basis else None
        self._uniforms.set(match, trust, model.age, followed.is_cut)
        self._last_match = match or self._last_match

    def _fit_model(self, blocks: Measurement[Blocks] | None, wait: bool) -> _Model:
        if not blocks:
            self._blocks.cancel()
            return _Model()
        arrival = self._blocks.exchange(blocks, wait=wait)
        if not arrival:
            return self._model._replace(age=self._model.age + 1, is_new=False)
        pairs, share = arrival.value
        fit = pairs and fit_response(pairs, self._local, self._model.fit)
        return _Model(fit, model_size(share), arrival.age, bool(fit and not fit.reused))
