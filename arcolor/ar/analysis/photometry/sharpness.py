"""How soft a frame's edges are. A second blur weakens a sharp edge more than a soft one (Zhuo and Sim 2011)."""

import cv2
import numpy as np

from arcolor.arrays import Array

_SIDE = 256  # Pixels around the spot. Other parts of the frame may be out of focus.
_FIRST, _SECOND = 1.0, 2.5  # Deviations of the two blurs. The first keeps noise out.
_STRONG = 6.0  # Levels a pixel, after the first blur. A weaker edge is mostly noise.
_FEWEST = 40
USUAL_SOFTNESS = 0.4  # No camera is sharper, since its colours are interpolated between pixels.
# The deviation that this measures on a rendered edge, which is the pixel's own width and that of the slope's filter.
_OF_A_RENDER = 0.68


def softness_near(frame: Array, pixel: Array) -> float | None:
    """The deviation in pixels of the blur that would make a render as soft. None where there are too few edges."""
    left, top = np.clip(pixel - _SIDE / 2, 0, np.maximum(np.subtract(frame.shape[1::-1], _SIDE), 0)).astype(int)
    grey = cv2.cvtColor(frame[top : top + _SIDE, left : left + _SIDE], cv2.COLOR_RGB2GRAY).astype(np.float32)
    fine, coarse = (_slopes(cv2.GaussianBlur(grey, (0, 0), each)) for each in (_FIRST, _SECOND))
    # The crests of lone edges. A thin line loses more to the second blur than any edge could.
    is_crest = (fine > _STRONG) & (fine > 0.93 * cv2.dilate(fine, np.ones((3, 3))))
    is_crest &= coarse > 0.97 * cv2.dilate(coarse, np.ones((3, 3)))
    ratios = np.square(fine[is_crest] / coarse[is_crest])
    if len(ratios) < _FEWEST:
        return None
    ratio = max(float(np.quantile(ratios, 0.65)), 1.2)
    return float(np.sqrt(max((_SECOND**2 - ratio * _FIRST**2) / (ratio - 1) - _OF_A_RENDER**2, USUAL_SOFTNESS**2)))


def _slopes(picture: Array) -> Array:
    return cv2.magnitude(*(cv2.Sobel(picture, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1))))
