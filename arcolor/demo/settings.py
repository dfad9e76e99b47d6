"""Everything that the user can change while the demo runs."""

from dataclasses import dataclass, field
from typing import Literal

import arcolor
from arcolor.ar import Finish, Light, Placement
from arcolor.demo.simulation import CameraSettings

OBJECTS = {name: name for name in ("cup", "fox", "sphereflake", "chart")}
VIEWS = (
    "composite",
    "camera",
    "real",
    "rendered",
    "mask",
    "difference",
    "occlusion",
)  # As in shaders/demo/buffer.frag.
# The lights are scaled so that the ground's radiance is its reflectance, which needs no compressing.
TONE_MAPS = {
    "exposure": arcolor.ToneMap("exposure", correction="none"),
    "reinhard": arcolor.ToneMap("reinhard", key=0.7),
    "power": arcolor.ToneMap("power"),
    "bilateral": arcolor.ToneMap("bilateral", key=0.45),
}


@dataclass
class Settings:
    method: str = "auto"
    matching: bool = True
    """If not, the object is as rendered, whatever the method."""
    strength: float = 1.0
    tone_map: str = "exposure"
    grain: bool = True
    occlusion: bool = True
    """Whether real things in front of the object hide it."""
    subject: str = "cup"
    placement: Placement = field(default_factory=Placement)
    light: Light = field(default_factory=Light)
    finish: Finish = field(default_factory=Finish)
    camera: CameraSettings = field(default_factory=CameraSettings)
    drifting: bool = False
    """Whether the simulated camera wanders by itself."""
    referenced: bool = False
    """Whether a frame has been taken as the reference."""
    view: str = "composite"
    divider: float | None = None
    """Left of this share of the width, the object is not matched."""
    mirrored: bool = False
    """Whether the window shows the picture as a mirror would. Recordings never do."""
    paused: bool = False
    panel: Literal["settings", "keys"] | None = None
    clean: bool = False
    """Whether the window shows the composite alone."""
    full_screen: bool = False
    """It is then clean too."""
    picking_white: bool = False
    """Whether the next click names white."""

    @property
    def is_bare(self) -> bool:
        return self.clean or self.full_screen

    @property
    def shows_divider(self) -> bool:
        return self.divider is not None and self.view == "composite" and not self.is_bare
