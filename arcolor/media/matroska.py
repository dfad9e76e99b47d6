"""States the pixels' shape in a Matroska or WebM file, which PyAV has no way to do.

A stereo mode makes FFmpeg write a display size. Once the file is finished, the true size takes the place of both.
"""

import re
from fractions import Fraction
from pathlib import Path

PLACEHOLDER = {"stereo_mode": "left_right"}
_WRITTEN = re.compile(rb"\x53\xb8\x81\x01\x54\xb0(\x81.|\x82..)\x54\xba(\x81.|\x82..)", re.DOTALL)
_DISPLAY_WIDTH, _DISPLAY_HEIGHT = b"\x54\xb0", b"\x54\xba"


def state_pixel_shape(path: Path, size: tuple[int, int], shape: Fraction) -> None:
    aspect = (shape * size[0] / size[1]).limit_denominator(2**16)
    scale = -(-size[1] // aspect.denominator)  # Some players take the display size for pixels.
    with path.open("r+b") as file:
        found = _WRITTEN.search(file.read(2**14))
        if not found:
            raise OSError("FFmpeg left no room for the pixels' shape")
        room = len(found[0]) - 6
        file.seek(found.start())
        for name, value, length in (
            (_DISPLAY_WIDTH, aspect.numerator, room - 3),
            (_DISPLAY_HEIGHT, aspect.denominator, 3),
        ):
            file.write(name + bytes([0x80 | length]) + (value * scale).to_bytes(length))
