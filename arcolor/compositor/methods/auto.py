"""The default: `fit` where there is a model or a reference, and otherwise followed from an estimate of the light."""

from dataclasses import dataclass
from typing import ClassVar

from arcolor.compositor.methods.base import Given, Matcher, Method
from arcolor.compositor.methods.response_matcher import ResponseMatcher
from arcolor.errors import check_flag
from arcolor.gl.device import Device


@dataclass(frozen=True)
class Auto(Method):
    """Fits the camera's response to `real`, or follows it from the reference or from an estimate of the light."""

    follows: ClassVar[bool] = True

    local: bool = False
    """As for `Fit`. The estimate of the light is always global."""

    def __post_init__(self) -> None:
        check_flag("local", self.local)

    def _matcher(self, device: Device, given: Given) -> Matcher:
        return ResponseMatcher(device, given, local=self.local, estimates=True)
