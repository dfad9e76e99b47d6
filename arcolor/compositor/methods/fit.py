"""Fits the camera's response to pairs of colours: from `real` and the camera frame, or from two frames."""

from dataclasses import dataclass
from typing import ClassVar

from arcolor.compositor.methods.base import Given, Matcher, Method
from arcolor.compositor.methods.response_matcher import ResponseMatcher
from arcolor.errors import check_flag
from arcolor.gl.device import Device


@dataclass(frozen=True)
class Fit(Method):
    """Learns what the camera does to colours, whatever is in the scene. Needs `real`, or a reference."""

    needs_real: ClassVar[bool] = True
    follows: ClassVar[bool] = True

    local: bool = False
    """Let the match vary smoothly over the frame, for uneven light. Takes a large unmodelled thing for light."""

    def __post_init__(self) -> None:
        check_flag("local", self.local)

    def _matcher(self, device: Device, given: Given) -> Matcher:
        return ResponseMatcher(device, given, local=self.local, estimates=False)
