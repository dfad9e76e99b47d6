"""A picture of the scene with nothing in front, which follows the camera's motion, exposure and white balance."""

import cv2
import numpy as np

from arcolor.arrays import Array, Size

BLACK_OFFSET = 12.0  # Levels, added before a logarithm so that it does not magnify the noise of dark things.
_MARGIN = 16  # Pixels kept around the frame. The picture is resampled only when the camera has moved by more.
# The response is fitted to pixels that are this far apart. Closer is slower, and further apart is noisier.
_SAMPLE_STEP = 9
# From this level up, a pixel may be brighter than it shows.
_CLIPPED = 248


class EmptyScene:
    """It is kept as logarithms, in the view and at the response that the camera had when it was begun."""

    def __init__(self, frame: Array) -> None:
        self._size: Size = frame.shape[1], frame.shape[0]
        self._to_frame: Array
        """The homography from the canvas to the last frame."""
        self._start_canvas(_logarithm(frame), np.ones(frame.shape[:2], np.float32))
        self._response = np.eye(3, 4)
        """An affine map of each channel's logarithm, to the camera's present one: a gain and a gamma."""

    def move(self, step: Array) -> float:
        """By a homography, from the last frame's pixels to this one's. Returns how far its corners move at most."""
        self._to_frame, self._is_aligned = step @ self._to_frame, False
        corners = np.array([[[0.0, 0], [1, 0], [0, 1], [1, 1]]]) * self._size
        on_canvas = cv2.perspectiveTransform(corners, np.linalg.pinv(self._to_frame))
        if np.abs(on_canvas - corners - _MARGIN).max() > _MARGIN:
            self._start_canvas(*self._in_frame())
        return float(np.abs(cv2.perspectiveTransform(corners, step) - corners).max())

    def expected(self, frame: Array, was_empty: Array) -> tuple[Array, Array]:
        """What `frame` would show with nothing in front, as float levels, and where that is known."""
        logarithms, known = self._in_frame()
        known, sampled = known > 0.99, np.s_[2::_SAMPLE_STEP, 2::_SAMPLE_STEP]
        was_clipped = logarithms > np.log(_CLIPPED + BLACK_OFFSET, dtype=np.float32)
        usable = known[sampled] & was_empty[sampled] & ~was_clipped[sampled].any(axis=2)
        self._fit_response(logarithms[sampled][usable], frame[sampled][usable])
        levels = cv2.exp(cv2.transform(logarithms, self._response)) - np.float32(BLACK_OFFSET)
        if was_clipped.any():  # It may have been any brighter than it showed.
            np.maximum(levels, frame, out=levels, where=was_clipped)
        return np.clip(levels, 0, 255, out=levels), known

    def learn(self, frame: Array, where: Array, rate: float) -> None:
        """Move a share `rate` of the way to `frame`. What was unknown is taken as it is."""
        slopes, offsets = np.diag(self._response), self._response[:, 3]
        seen = cv2.transform(_logarithm(frame), np.c_[np.diag(1 / slopes), -offsets / slopes])
        if self._is_aligned:
            inner = np.s_[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
            canvas, known, where = self._canvas[inner], self._known[inner], where.view(np.uint8)
        else:
            canvas, known, size = self._canvas, self._known, self._known.shape[::-1]
            flags = cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR
            seen = cv2.warpPerspective(seen, self._to_frame, size, None, flags, cv2.BORDER_REPLICATE)
            where = cv2.warpPerspective(where.view(np.uint8), self._to_frame, size, None, cv2.WARP_INVERSE_MAP)
        new: Array = where * (known < 0.99)
        cv2.accumulateWeighted(seen, canvas, rate, where)
        cv2.copyTo(seen, new, canvas)
        known[new > 0] = 1

    def _start_canvas(self, logarithms: Array, known: Array) -> None:
        margins = (_MARGIN,) * 4
        self._canvas = cv2.copyMakeBorder(logarithms, *margins, cv2.BORDER_REPLICATE)
        self._known = cv2.copyMakeBorder((known > 0.99).astype(np.float32), *margins, cv2.BORDER_CONSTANT)
        self._to_frame, self._is_aligned = np.array([[1.0, 0, -_MARGIN], [0, 1, -_MARGIN], [0, 0, 1]]), True

    def _in_frame(self) -> tuple[Array, Array]:
        if self._is_aligned:
            return self._canvas[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN], self._known[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
        logarithms = cv2.warpPerspective(self._canvas, self._to_frame, self._size, borderMode=cv2.BORDER_REPLICATE)
        return logarithms, cv2.warpPerspective(self._known, self._to_frame, self._size)

    def _fit_response(self, stored: Array, levels: Array) -> None:
        """From (pixels, 3) of each. It starts from the median, which a hand that has just come does not sway."""
        unclipped = levels.max(axis=1, initial=0) < _CLIPPED
        if np.count_nonzero(unclipped) < 30:
            return
        stored, seen = stored[unclipped], np.log(levels[unclipped] + np.float32(BLACK_OFFSET))
        slopes = np.diag(self._response)
        offsets = np.median(seen - slopes * stored, axis=0)
        for _ in range(2):
            errors = np.square(seen - slopes * stored - offsets).sum(axis=1)
            weights = 1 / (1 + errors / (3 * np.median(errors) + 1e-4)) ** 2
            weights /= weights.sum()
            across, up = stored - weights @ stored, seen - weights @ seen
            # A scene of one tone shows no gamma, and then leans to none.
            slopes = ((weights @ (across * up) + 0.002) / (weights @ (across * across) + 0.002)).clip(0.5, 2)
            offsets = weights @ (seen - slopes * stored)
        self._response = np.c_[np.diag(slopes), offsets]


def _logarithm(frame: Array) -> Array:
    return cv2.LUT(frame, np.log(np.arange(256, dtype=np.float32) + np.float32(BLACK_OFFSET)))
