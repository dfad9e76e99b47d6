"""Where the object stands: on a chosen spot, or else among markers, or else in open space."""

from typing import Literal, NamedTuple

import numpy as np

from arcolor.ar.analysis.geometry.markers.board import Board
from arcolor.ar.analysis.geometry.markers.board_tracker import Found, Markers
from arcolor.ar.analysis.geometry.surface.features import Reducer, View
from arcolor.ar.analysis.geometry.surface.open_space import Choice, choose_spot
from arcolor.ar.analysis.geometry.surface.spot_tracker import Surface, guessed_pose
from arcolor.ar.analysis.motion.camera_state import CameraMonitor, CameraState
from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array

# While the object stands elsewhere, markers are looked for once in this many frames. Each look takes a frame's time.
_SEARCH_EVERY = 24
# At these frames, a spot that we chose is judged again, by what has been seen to move since.
_REVIEW_FRAMES = 6, 14, 26
# A lost spot that we chose is sought for this many frames, before another takes its place.
_TIMEOUT = 90
# A camera must rest for this many frames to count as set down in a new place.
_SETTLED = 15

# A camera in the hand is pointed at what matters, and a spot to one side would soon leave the frame.
_HAND_HELD_SPOT = 0.5, 0.58

State = Literal["markers", "still", "following", "lost", "no texture"]


class Tracking(NamedTuple):
    pose: Pose
    state: State
    """With no texture the camera's motion cannot be told, and when the spot is lost, the pose is the last known."""
    step: Array | None = None
    """The homography that takes the scene's pixels from the last frame to this one, if there is one and it is known."""
    board: Board | None = None
    seen: int = 0
    """Markers. With a board but none seen, the pose is carried on from earlier frames."""
    sees_desk: bool = True

    def __str__(self) -> str:
        if not self.board:
            return self.state
        if not self.seen:
            return "markers lost, coasting"
        name = "arcolor sheet" if self.board.is_sheet else f"{self.seen} of {self.board.dictionary}"
        return f"{name}, mirrored" if self.board.mirrored else name


class Locator:
    def __init__(self, lens: Lens, dictionary: str | None = None) -> None:
        self._lens, self._markers, self._reducer = lens, Markers(lens, dictionary), Reducer(lens)
        self._camera: CameraMonitor | None = None
        self._is_adrift = False
        self._found: Found | None = None
        self.place(None)

    def place(self, pixel: tuple[float, float] | None) -> None:
        """In the next frame. None leaves the choice to the tracker again."""
        self._spot = None if pixel is None else np.array(pixel, float)
        self._surface: Surface | None = None
        self._choice: Choice | None = None
        self._found, self._frames, self._chosen_at = None, 0, 0
        self._was_blind = False
        """Whether the spot was chosen in a frame that showed nothing, as a webcam's first ones do."""

    def track(self, frame: Array) -> Tracking:
        tracking = self._track(frame)
        self._is_adrift = tracking.state in ("lost", "no texture")
        return tracking

    def _track(self, frame: Array) -> Tracking:
        view = self._reducer(frame)
        if self._camera:
            self._camera.update(view)
        camera = self._camera = self._camera or CameraMonitor(view)
        self._frames += 1
        if self._spot is not None:
            return self._on_surface(frame, view, camera)

        last, search = self._found, not self._surface or self._is_adrift or self._frames % _SEARCH_EVERY == 0
        self._found = self._markers.track(frame, search=search, camera_is_still=camera.state is CameraState.STILL)
        if self._found:
            self._surface = self._choice = None
            pose, board, seen = self._found
            return Tracking(pose, "markers", self._step_of_markers(last, self._found, camera), board, seen)
        if last and camera.state is CameraState.STILL and camera.has_texture:
            # The markers are covered, and the object stays where it is.
            self._surface = Surface(self._reducer, view, last.pose, may_be_carried=False)
            return Tracking(last.pose, _state(self._surface, camera), np.eye(3))
        return self._on_surface(frame, view, camera)

    def _on_surface(self, frame: Array, view: View, camera: CameraMonitor) -> Tracking:
        step = None
        if surface := self._surface:
            before, was_lost = surface.from_first, surface.frames_lost > 0
            surface.track(view, camera)
            if not (was_lost or surface.frames_lost or surface.is_carried):
                step = np.eye(3) if surface.from_first is before else surface.from_first @ np.linalg.inv(before)
                step = self._reducer.in_frame(step)

        if self._spot is None:
            self._reconsider(frame, view, camera)
        elif not surface:
            self._surface = Surface(self._reducer, view, guessed_pose(self._lens, self._spot), may_be_carried=True)
        assert self._surface
        sees_desk = self._choice is None or self._choice.on_desk
        return Tracking(self._surface.pose, _state(self._surface, camera), step, sees_desk=sees_desk)

    def _reconsider(self, frame: Array, view: View, camera: CameraMonitor) -> None:
        """Chooses a spot if there is no good one, and in its first second moves it if it turns out to be a poor one."""
        surface, choice, age = self._surface, self._choice, self._frames - self._chosen_at
        if not surface or self._is_useless(surface, camera) or (self._was_blind and camera.has_texture):
            self._chosen_at, self._was_blind = self._frames, not camera.has_texture
            self._stand_on(self._choose(frame, camera), view)
        elif not choice or choice.hand_held or age > _REVIEW_FRAMES[-1]:
            return
        elif camera.state is CameraState.MOVING and age <= _REVIEW_FRAMES[1]:
            self._stand_on(self._choose(frame, camera), view)
        elif age in _REVIEW_FRAMES and not surface.has_been_followed:
            self._stand_on(choose_spot(frame, camera.activity, choice), view)

    def _choose(self, frame: Array, camera: CameraMonitor) -> Choice:
        if camera.state is CameraState.MOVING:
            return Choice(np.multiply(self._lens.size, _HAND_HELD_SPOT), on_desk=True, hand_held=True)
        return choose_spot(frame, camera.activity)

    def _stand_on(self, choice: Choice, view: View) -> None:
        if not self._choice or choice.pixel is not self._choice.pixel:
            self._surface = Surface(self._reducer, view, guessed_pose(self._lens, choice.pixel), may_be_carried=False)
        self._choice = choice

    def _is_useless(self, surface: Surface, camera: CameraMonitor) -> bool:
        """Whether a spot of our own is lost for good, or the camera has been set down to look at something else."""
        if surface.frames_lost > _TIMEOUT:
            return camera.has_texture
        is_set_down = camera.state is CameraState.STILL and camera.frames_in_state == _SETTLED and camera.has_texture
        if not (is_set_down and surface.has_been_followed):
            return False
        foot = self._lens.project(surface.pose, np.zeros(3))
        is_in_view = surface.pose.position[2] > 0 and (foot >= 0).all() and (foot < self._lens.size).all()
        if self._choice and not self._choice.on_desk:  # The user was asked to tilt the camera down.
            is_in_view = is_in_view and np.linalg.norm(foot - self._choice.pixel) < 0.1 * self._lens.size[1]
        return surface.frames_lost > 0 or not is_in_view

    def _step_of_markers(self, last: Found | None, now: Found, camera: CameraMonitor) -> Array | None:
        if not last or last.board is not now.board:
            return None
        if now.pose is last.pose:
            return np.eye(3)
        if camera.state is CameraState.STILL:  # The markers are carried, and the scene does not move with them.
            return None
        matrix = self._lens.matrix
        return np.asarray(matrix @ now.pose.homography @ np.linalg.pinv(matrix @ last.pose.homography))


def _state(surface: Surface, camera: CameraMonitor) -> State:
    if surface.frames_lost:
        return "lost"
    if surface.is_followed:
        return "following"
    if not camera.has_texture or surface.lacks_texture:
        return "no texture"
    return "still" if camera.state is CameraState.STILL else "following"
