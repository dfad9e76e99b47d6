"""What the window shows besides the picture and the settings."""

from typing import NamedTuple

from arcolor.ar import Estimate


class Status(NamedTuple):
    estimate: Estimate | None = None
    """None until the first frame has come."""
    fps: int = 0
    is_recording: bool = False
    hint: str = ""
    is_busy: bool = False
    """Whether the hint names work that is going on."""
    progress: float | None = None
    """The share of that work that is done, if it is known."""
    divider: float | None = None
    """Its column in the window."""
