"""Plain compositing."""

from dataclasses import dataclass

from arcolor.compositor.methods.base import Given, Method
from arcolor.gl.device import Device


@dataclass(frozen=True)
class NoMatch(Method):
    def _matcher(self, device: Device, given: Given) -> None:
        return None
