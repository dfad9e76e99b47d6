"""What `fit` and `auto` share: the GPU reduces a frame, and the CPU finds the camera's response in that."""

import numpy as np

from arcolor.camera.fitting import fit_response
from arcolor.camera.regression import Response
from arcolor.camera.response import LOCAL_NODES, SHAPE, as_coefficients
from arcolor.frames.frame import Frame
from arcolor.gl.commands import Commands
from arcolor.gl.device import Device
from arcolor.gl.objects import Array, Variable
from arcolor.gl.readback import Measurement, Readback
from arcolor.methods.base import Matcher
from arcolor.passes.blocks import Blocks, average_blocks
from arcolor.passes.light import measure_light
from arcolor.passes.solve import Solver

# The fit takes over as the model grows from the first of these to the second: side lengths, with the frame's as 1.
_NO_TRUST, _FULL_TRUST = 0.02, 0.2


class ResponseMatcher(Matcher):
    def __init__(self, device: Device, *, local: bool, estimates: bool) -> None:
        self._local, self._estimates = local, estimates
        self._nodes = LOCAL_NODES[0] * LOCAL_NODES[1] * local
        self._blocks = Readback[Blocks](device, "blocks")
        self._lights = Readback[Array | None](device, "light")
        self._uniforms = {
            "response": Variable(np.float32, 9, 4),
            "field": Variable(np.float32, self._nodes, 3),
            "known": Variable(np.int32),
            "confidence": Variable(np.float32),
            "age": Variable(np.float32),
        }
        self._reset()

    def _reset(self) -> None:
        self._started = False
        self._fit: Response | None = None
        self._light: Array | None = None
        self._share, self._age = 0.0, 0

    def _record(self, commands: Commands, frame: Frame, *, wait: bool) -> Solver:
        blocks = average_blocks(frame) if frame.differential else None
        light = measure_light(frame) if self._estimates else None
        commands.call(self._match, blocks, light, wait)
        return Solver("camera_response.glsl", "response.glsl", 9, self._uniforms, field=self._nodes)

    def _match(self, blocks: Measurement[Blocks] | None, light: Measurement[Array | None] | None, wait: bool) -> None:
        wait, self._started, self._age = wait or not self._started, True, self._age + 1
        if not blocks:
            self._blocks.cancel()
            self._fit, self._share = None, 0.0
        elif arrived := self._blocks.exchange(blocks, wait=wait):
            (pairs, self._share), self._age = arrived
            self._fit = pairs and fit_response(pairs, self._local, self._fit)
        trust = float(bool(self._fit))
        if light:
            trust = min(max((self._share**0.5 - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0.0), 1.0)
            if (trust < 1 or not wait) and (lit := self._lights.exchange(light, wait=wait or self._light is None)):
                self._light, self._age = lit
        response = as_coefficients(np.zeros(SHAPE) if self._light is None else self._light)
        if self._fit:
            response += trust * (self._fit.coefficients - response)
        uniforms = self._uniforms
        uniforms["response"].set(response)
        uniforms["field"].set(self._fit.field * trust if self._fit and self._local else 0)
        uniforms["known"].set(trust > 0 or self._light is not None)
        uniforms["confidence"].set(trust)
        uniforms["age"].set(self._age)
