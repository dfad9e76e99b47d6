"""Fits the camera's response from `real` and the camera frame, which show the same things at the same pixels."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from arcolor.errors import check_flag
from arcolor.gl.objects import Array
from arcolor.methods.base import Method
from arcolor.methods.response import LOCAL_NODES, Pairs, Response, fit_response
from arcolor.stages.blocks import average_blocks
from arcolor.stages.solver import Problem
from arcolor.stages.survey import Survey

_MOST_PAIRS = 900  # More take longer and fit no better.
_EDGE_VARIANCE = 0.003  # A block that varies this much counts half: misregistration harms it most.


@dataclass(frozen=True)
class Fit(Method):
    """Learns what the camera does to colours, whatever is in the scene. Needs `real`."""

    local: bool = False
    """Let the match vary smoothly over the frame, for uneven light. Takes a large unmodelled thing for light."""

    def __post_init__(self) -> None:
        check_flag("local", self.local)

    def _pose(self, survey: Survey) -> Problem:
        if not survey.frame.differential:
            warnings.warn("The fit method has nothing to fit without real. auto works with or without.", stacklevel=4)
        fitted = latest_fit(survey, self.local)
        return response_problem(fitted, 1.0 if fitted else 0.0, self.local, {})


class Fitted(NamedTuple):
    response: Response
    share: float
    """Of the frame, that the model covers."""
    age: int
    """Frames since the one that it was fitted to."""


def latest_fit(survey: Survey, local: bool) -> Fitted | None:
    """Of this frame if we may wait for the GPU, else of the last one whose blocks have arrived. None with no model."""
    last: Fitted | None = survey.memory.get("fit")
    fitted = last and last._replace(age=last.age + 1)
    readback = survey.frame.device.readback("blocks")
    if not survey.frame.differential:
        readback.cancel()
        fitted = None
    elif arrived := readback.exchange(lambda: average_blocks(survey), wait=survey.may_wait):
        blocks, age = arrived
        pairs = _pairs(blocks)
        fitted = pairs and Fitted(
            fit_response(pairs, local, last and last.response), float(blocks[0, ..., 3].mean()), age
        )
    survey.memory["fit"] = fitted
    return fitted


def response_problem(fitted: Fitted | None, trust: float, local: bool, light: dict[str, Any]) -> Problem:
    """The fitted response by `trust`, and for the rest the light's colour, if the uniforms to estimate it are given."""
    uniforms = light | {"trust": trust, "fitted": fitted.response.coefficients if fitted else np.zeros((9, 4))}
    nodes = LOCAL_NODES[0] * LOCAL_NODES[1] if local else 0
    if local:
        uniforms["field"] = fitted.response.field * trust if fitted else np.zeros((nodes, 3))
    return Problem(
        solver="camera_response.glsl",
        map="response.glsl",
        coefficients=9,
        uniforms=uniforms | {"has_light": bool(light)},
        field=nodes,
        age=fitted.age if fitted else 0,
    )


def _pairs(blocks: Array) -> Pairs | None:
    _, rows, columns, _ = blocks.shape
    blocks = blocks.reshape(2, -1, 4)
    covered = (blocks[0, :, 3] > 1e-4).nonzero()[0]
    if not len(covered):
        return None
    if len(covered) > _MOST_PAIRS:
        covered = covered[np.arange(_MOST_PAIRS) * len(covered) // _MOST_PAIRS]
    real, camera = np.ascontiguousarray(blocks.take(covered, axis=1).transpose(0, 2, 1))
    row, column = np.divmod(covered, columns)
    position = np.array([(column + 0.5) / columns, (row + 0.5) / rows], np.float32)
    return Pairs(real[:3], camera[:3], real[3] / (1 + camera[3] / _EDGE_VARIANCE), position)
