"""Plain compositing."""

from dataclasses import dataclass

from arcolor.gl.device import Device
from arcolor.methods.base import Given, Method


@dataclass(frozen=True)
class NoMatch(Method):
    def _matcher(self, device: Device, given: Given) -> None:
        return None
