"""What `fit` and `auto` share: the GPU reduces a frame, and the CPU finds the camera's response in that."""

from typing import Any, NamedTuple

import numpy as np

from arcolor.arrays import Array
from arcolor.camera.fitting import fit_response
from arcolor.camera.following.followed import FollowedResponse
from arcolor.camera.regression import Response
from arcolor.camera.response import LOCAL_NODES, NEUTRAL
from arcolor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Variable
from arcolor.gl.readback import Measurement, Readback
from arcolor.match import Match
from arcolor.methods.base import Matcher, Timing
from arcolor.passes.blocks import Blocks, average_blocks
from arcolor.passes.light import measure_light
from arcolor.passes.solve import Solver
from arcolor.passes.thumbnail import reduce_camera

_NODES = LOCAL_NODES[0] * LOCAL_NODES[1]
# The fit takes over as the model grows from the first of these to the second: side lengths, with the frame's as 1.
_NO_TRUST, _FULL_TRUST = 0.02, 0.2


class ResponseUniforms:
    """Hands a `Match` to shaders/methods/camera_response.glsl."""

    def __init__(self) -> None:
        self._response, self._field = Variable(np.float32, 9, 4), Variable(np.float32, _NODES, 3)
        self._status, self._age = Variable(np.float32, 3), Variable(np.float32)

    def solver(self, *, local: bool, smooths: bool) -> Solver:
        uniforms = {"response": self._response, "field": self._field, "status": self._status, "age": self._age}
        return Solver("camera_response.glsl", "response.glsl", 9, uniforms, field=_NODES * local, smooths=smooths)

    def set(self, match: Match | None, trust: float = 0.0, age: int = 0, cut: bool = False) -> None:
        self._response.set(match._coefficients if match else NEUTRAL)
        self._field.set(match._field if match and match._field is not None else 0)
        self._status.set((match is not None, trust, cut or not trust))
        self._age.set(age)


class _Measurements(NamedTuple):
    blocks: Measurement[Blocks] | None
    thumbnail: Measurement[Array]
    light: Measurement[Array | None] | None


class ResponseMatcher(Matcher):
    def __init__(self, device: Device, reference: Array | None, *, local: bool, estimates: bool) -> None:
        self._reference, self._local, self._estimates = reference, local, estimates
        self._blocks = Readback[Blocks](device, "blocks")
        self._thumbnails = Readback[Array](device, "thumbnail")
        self._lights = Readback[Array | None](device, "light")
        self._uniforms = ResponseUniforms()
        self._reset()

    def _reset(self) -> None:
        self._followed = FollowedResponse(self._reference)
        self._fit: Response | None = None
        self._light: Array | None = None
        self._last_match = None
        self._size, self._age, self._started = 0.0, 0, False

    def _record(self, commands: Commands, frame: Frame, timing: Timing) -> Solver:
        measurements = _Measurements(
            average_blocks(frame) if frame.differential else None,
            reduce_camera(frame),
            measure_light(frame) if self._estimates else None,
        )
        readbacks: tuple[Readback[Any], ...] = self._blocks, self._thumbnails, self._lights
        for readback, each in zip(readbacks, measurements, strict=True):
            if each and not timing.wait:
                readback.prepare(each.target)
        commands.call(self._match, measurements, timing)
        # What is followed is already steady. The model's fit is smoothed as every method's map is.
        return self._uniforms.solver(local=self._local, smooths=frame.differential)

    def _match(self, measurements: _Measurements, timing: Timing) -> None:
        wait, self._started = timing.wait or not self._started, True
        refitted = self._fit_model(measurements.blocks, wait)
        fit, followed, cut = self._fit.coefficients if self._fit else None, self._followed, False
        trust = self._size if self._estimates else float(fit is not None)

        def estimate() -> Array | None:
            if measurements.light and wait and (now := self._lights.exchange(measurements.light, wait=True)):
                self._light = now.value
            return self._light

        # With no waiting, a cut is known too late to measure its frame. So every frame is measured.
        lit = measurements.light and self._lights.exchange(measurements.light, wait=wait, wanted=trust < 1 and not wait)
        self._light = lit.value if lit else self._light
        wanted = followed.weigh_model(self._size, refitted) and (trust < 1 or timing.smoothing > 0)
        if wanted and not timing.smoothing and self._reference is None:
            followed.take(estimate())
        elif thumbnail := self._thumbnails.exchange(measurements.thumbnail, wait=wait, wanted=wanted):
            cut = followed.update(thumbnail.value, fit, trust, estimate, timing.smoothing)

        basis = "model" if trust >= 0.5 else followed.basis or ("model" if trust else None)
        field = self._fit.field * trust if self._fit and self._local else None
        match = Match(basis, followed.blended(fit, trust), field) if basis else None
        self._uniforms.set(match, trust, self._age, cut)
        self._last_match = match or self._last_match

    def _fit_model(self, blocks: Measurement[Blocks] | None, wait: bool) -> bool:
        """Returns whether there is a new fit."""
        self._age += 1
        if not blocks:
            self._blocks.cancel()
            self._fit, self._size, self._age = None, 0.0, 0
        elif arrived := self._blocks.exchange(blocks, wait=wait):
            (pairs, share), self._age = arrived
            self._fit = pairs and fit_response(pairs, self._local, self._fit)
            self._size = min(max((share**0.5 - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0.0), 1.0)
            return bool(self._fit and not self._fit.reused)
        return False
