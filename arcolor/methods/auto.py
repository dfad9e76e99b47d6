"""The default: `fit` as far as the model is in view, and beyond that an estimate of the light."""

from dataclasses import dataclass

from arcolor.errors import check_flag
from arcolor.gl.device import Device
from arcolor.methods.base import Matcher, Method
from arcolor.methods.response_matcher import ResponseMatcher


@dataclass(frozen=True)
class Auto(Method):
    """Fits the camera's response where enough of `real` is in view, and otherwise estimates the light."""

    local: bool = False
    """As for `Fit`. The estimate of the light is always global."""

    def __post_init__(self) -> None:
        check_flag("local", self.local)

    def _matcher(self, device: Device) -> Matcher:
        return ResponseMatcher(device, local=self.local, estimates=True)
