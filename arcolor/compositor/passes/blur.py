"""A Gaussian blur."""

import math

from arcolor.gl.commands import Commands
from arcolor.gl.objects import Target, Variable


def reach(deviation: float) -> int:
    return math.ceil(2.5 * deviation)


def blur(
    commands: Commands, image: Target, key: str, deviation: float, *, pane_width: int = 0, area: Variable | None = None
) -> None:
    """In place. Panes that lie side by side do not run into each other. Only `area` is written, and read."""
    outputs = len(image.textures)
    between = commands.device.target(f"{key}, half blurred", image.size, outputs=outputs, dtype=image.dtype)
    kernel = {"deviation": deviation, "reach": reach(deviation), "pane": area or (0, 0, pane_width, image.size[1])}
    for source, target, direction in ((image, between, (1, 0)), (between, image, (0, 1))):
        uniforms = {**kernel, **source.as_uniforms("image"), "direction": direction}
        commands.draw("compositor/passes/blur/blur.frag", target, {"OUTPUTS": outputs}, uniforms, area=area)
