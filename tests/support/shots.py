"""A small object for the shots of bench/filming.py."""

import numpy as np
from filming import SIZE
from oracle import delta_e
from scenes import photo, with_alpha

# Greys and ordinary colours, in a corner of the frame.
PATCHES = np.uint8([[(225, 222, 215), (160, 160, 160), (80, 80, 80), (180, 120, 90), (90, 130, 170), (110, 150, 90)]])


def panorama(*names, height=420):
    return np.hstack([photo(name, (height * 3 // 2, height)) for name in names])


def render(size=SIZE):
    rendered = np.zeros((*size[::-1], 4), np.uint8)
    rendered[:1, :6] = with_alpha(PATCHES, 255)
    return rendered


def shown(compositor, frame, **more):
    return compositor.composite(frame, render(frame.shape[1::-1]), **more)[:1, :6]


def error(colours, settings, start=PATCHES):
    return delta_e(colours, settings(np.ascontiguousarray(start)))
