"""Plain compositing."""

from dataclasses import dataclass

from arcolor.arrays import Array
from arcolor.gl.device import Device
from arcolor.methods.base import Method


@dataclass(frozen=True)
class NoMatch(Method):
    def _matcher(self, device: Device, reference: Array | None) -> None:
        return None
