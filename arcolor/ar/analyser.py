"""One frame of live analysis, from top to bottom. `Tracker` has checked the arguments."""

import cv2
import numpy as np
from threadpoolctl import ThreadpoolController

from arcolor.ar.analysis.geometry.markers.reflectance import GroundModeller, white_cell
from arcolor.ar.analysis.hints import CameraHints
from arcolor.ar.analysis.motion.meter import MotionMeter
from arcolor.ar.analysis.motion.view import View, view_size
from arcolor.ar.analysis.occlusion.occluders import OccluderFinder
from arcolor.ar.analysis.photometry.photometer import Photometer
from arcolor.ar.analysis.photometry.waking import WakingDetector
from arcolor.ar.analysis.photometry.white_surface import White
from arcolor.ar.estimate import NOTHING, Estimate, Spot
from arcolor.ar.frames import check_inside, halved, is_inside, signature_of, size_of
from arcolor.ar.placing.locator import Locator
from arcolor.ar.world import Anchor, Hit
from arcolor.arrays import Array, Size

Pixel = tuple[int, int]


class Analyser:
    def __init__(self, hints: CameraHints, dictionary: str | None) -> None:
        self._hints, self._dictionary = hints, dictionary
        self._size: Size | None = None
        self._last_spot: Spot | None = None
        self._seconds: float | None = None
        self._threads = ThreadpoolController()
        self._photometer, self._grounds = Photometer(), GroundModeller()
        self._unchecked_white: tuple[Pixel, Photometer] | None = None
        """A white pixel that no frame has been seen for yet, and the photometer from before it was named."""
        self.place(None, keep_match=False)

    def place(self, pixel: Pixel | None, keep_match: bool) -> None:
        self._place, self._is_placing, self._keeps_match = pixel, True, keep_match

    def refer_to(self, reference: Array | None, white: Pixel | None) -> None:
        self._photometer.finish()
        self._unchecked_white = (white, self._photometer) if white and reference is None else None
        self._photometer = Photometer(white and White(white), reference)

    def anchor(self, anchor: Anchor, hit: Hit) -> None:
        if self._size:
            self._locator.tracker.anchors.add(anchor, hit)

    def remove(self, anchor: Anchor) -> None:
        if self._size:
            self._locator.tracker.anchors.remove(anchor)

    def update(self, frame: Array, seconds: float | None, occlusion: bool) -> Estimate:
        if seconds is None:
            seconds = 0.0 if self._seconds is None else self._seconds + 1 / 30
        self._prepare(frame)
        elapsed, self._seconds = 0.0 if self._seconds is None else max(seconds - self._seconds, 0), seconds
        # After a large product, BLAS's threads spin on the cores that the rest of the frame needs.
        with self._threads.limit(limits=1, user_api="blas"):
            estimate = self._estimate(frame, seconds, elapsed, occlusion)
        self._locator.tracker.start_deferred()
        self._photometer.start_deferred()
        return estimate

    def reset(self) -> None:
        self._hints = self._hints.without_first_frame()
        self.release()
        self.place(None, keep_match=False)
        self.refer_to(None, None)

    def release(self) -> None:
        """Leaves no work running."""
        self._photometer.finish()
        if self._size:
            self._locator.tracker.forget()
        self._size = None

    def _estimate(self, frame: Array, seconds: float, elapsed: float, occlusion: bool) -> Estimate:
        small = halved(frame, view_size(size_of(frame))[0])  # Most of what follows needs no more pixels.
        view = View.of(small, size_of(frame))
        motion = self._motion.measure(view, elapsed, as_keyframe=self._locator.wants_keyframe)
        if self._waking.has_woken(float(np.mean(cv2.mean(small)[:3])) + 1, is_starting=self._photometer.is_starting):
            self._locator.tracker.look_afresh(frame)
        found, step = self._locator.locate(frame, motion), motion.step_in(size_of(frame))
        spot, self._last_spot = found.spot and found.spot.following(self._last_spot), found.spot
        paper = None
        if found.board and found.spot and self._photometer.is_starting:
            paper = white_cell(found.lens, found.board, found.spot.pose)
        light = self._photometer.follow(frame, elapsed, step, found.lens, found.spot, small, paper)
        matte = self._occluders.matte(small, seconds, step, spot if occlusion and not found.is_carried else None)
        board = None if self._photometer.is_directed else found.board
        ground = self._grounds.model(frame, found.lens, board, found.spot.pose) if found.spot else NOTHING
        return Estimate(
            found.lens,
            spot,
            found.state,
            seconds,
            matte=matte,
            ground=ground,
            description=str(found),
            sees_surface=found.sees_surface,
            world=found.world,
            signature=signature_of(view.grey),
            **light._asdict(),
        )

    def _prepare(self, frame: Array) -> None:
        size = size_of(frame)
        self._check_pixels(size)
        if self._size != size:
            hints = self._hints.without_first_frame() if self._size else self._hints
            given, ruler = hints.given(size), hints.ruler_in(size)
            self.release()
            self._size, self._motion, self._occluders = size, MotionMeter(), OccluderFinder(given.lens)
            self._locator, self._waking = Locator(given, ruler, self._dictionary), WakingDetector()
        if self._is_placing:
            self._locator.place(self._place)
            self._last_spot = None
            if not self._keeps_match:
                self._photometer.look_again()
        self._is_placing, self._unchecked_white = False, None

    def _check_pixels(self, size: Size) -> None:
        """A pixel that is outside the frame is refused once, and the tracker then goes on as it was."""
        if self._is_placing and not is_inside(self._place, size):
            self._is_placing = False
            check_inside("place", self._place, size)
        if self._unchecked_white and not is_inside(self._unchecked_white[0], size):
            (pixel, self._photometer), self._unchecked_white = self._unchecked_white, None
            check_inside("white", pixel, size)
