"""Fits the camera's response from `real` and the camera frame, which show the same things at the same pixels."""

import warnings
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from arcolor.errors import check_flag
from arcolor.methods.base import Method
from arcolor.methods.response import LOCAL_NODES, Pairs, Response, fit_response
from arcolor.stages.blocks import average_blocks, decode
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey

_EDGE_VARIANCE = 0.003  # A block that varies this much counts half: misregistration harms it most.


@dataclass(frozen=True)
class Fit(Method):
    """Learns what the camera does to colours, whatever is in the scene. Needs `real`."""

    needs_real: ClassVar[bool] = True

    local: bool = False
    """Let the match vary smoothly over the frame, for uneven light. Takes a large unmodelled thing for light."""

    def __post_init__(self) -> None:
        check_flag("local", self.local)

    def _pose(self, survey: Survey) -> Problem:
        if not survey.frame.differential:
            warnings.warn("The fit method has nothing to fit without real. auto works with or without.", stacklevel=4)
        fitted = latest_fit(survey, self.local)
        return response_problem(fitted, 1.0 if fitted.response else 0.0, self.local, {})


class Fitted(NamedTuple):
    response: Response | None = None
    share: float = 0.0
    """Of the frame, that the model covers."""
    age: int = 0
    """Frames since the one that it was fitted to."""


def latest_fit(survey: Survey, local: bool) -> Fitted:
    """Of this frame if we may wait for the GPU, else of the last one whose blocks have arrived."""
    last: Fitted = survey.memory.get("fit", Fitted())
    readback = survey.frame.device.readback("blocks")
    if not survey.frame.differential:
        readback.cancel()
        fitted = Fitted()
    elif arrived := readback.exchange(lambda: average_blocks(survey), wait=survey.may_wait):
        fitted = Fitted(age=arrived.age)
        if blocks := decode(arrived.texels, arrived.label):
            pairs = Pairs(
                blocks.real, blocks.camera, blocks.coverage / (1 + blocks.variance / _EDGE_VARIANCE), blocks.position
            )
            fitted = Fitted(fit_response(pairs, local, last.response), blocks.share, arrived.age)
    else:
        fitted = last._replace(age=last.age + 1)
    survey.memory["fit"] = fitted
    return fitted


def response_problem(fitted: Fitted, trust: float, local: bool, light: dict[str, Any]) -> Problem:
    """The fitted response by `trust`, and for the rest the light's colour, if the uniforms to estimate it are given."""
    nodes = LOCAL_NODES[0] * LOCAL_NODES[1] if local else 0
    uniforms = light | {"trust": trust, "has_light": bool(light), "field": np.zeros((nodes, 3))}
    if fitted.response:
        uniforms |= {"fitted": fitted.response.coefficients, "field": fitted.response.field * trust}
    return Problem("camera_response.glsl", "response.glsl", 9, uniforms, field=nodes, age=fitted.age)
