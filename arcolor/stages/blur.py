"""A Gaussian blur."""

import math

from arcolor.gl.device import Device
from arcolor.gl.objects import Rect, Target


def reach(deviation: float) -> int:
    return math.ceil(2.5 * deviation)


def blur(
    device: Device, image: Target, key: str, deviation: float, *, pane_width: int = 0, area: Rect | None = None
) -> None:
    """In place. Panes that lie side by side do not run into each other. Only `area` is written, and read."""
    outputs = len(image.textures)
    between = device.target(f"{key}, half blurred", image.size, outputs=outputs, dtype=image.dtype)
    for source, target, direction in ((image, between, (1, 0)), (between, image, (0, 1))):
        device.run(
            "blur.frag",
            target,
            {"OUTPUTS": outputs},
            area=area,
            direction=direction,
            deviation=deviation,
            reach=reach(deviation),
            pane=area or (0, 0, pane_width or image.size[0], image.size[1]),
            **source.as_uniforms("image"),
        )
