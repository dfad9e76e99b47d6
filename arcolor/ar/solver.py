"""A whole clip of analysis, from top to bottom."""

import os
from collections.abc import Callable, Iterable, Sequence, Sized
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from arcolor.ar.analysis.geometry.mapper import Given, looked_over
from arcolor.ar.analysis.geometry.markers.attitude import lie_level
from arcolor.ar.analysis.geometry.markers.board_tracker import Markers, spot_on
from arcolor.ar.analysis.geometry.optics import at_size
from arcolor.ar.analysis.geometry.scale import Ruler, find_scale
from arcolor.ar.analysis.geometry.world_view import WorldView
from arcolor.ar.analysis.hints import CameraHints
from arcolor.ar.analysis.motion.patches import mapped
from arcolor.ar.analysis.offline.appearance import with_light, with_mattes
from arcolor.ar.analysis.offline.camera_path import CameraPath, solve_path
from arcolor.ar.analysis.offline.proxies import Proxies
from arcolor.ar.analysis.offline.reuse import reused
from arcolor.ar.calibration import Calibration
from arcolor.ar.estimate import Estimate, Spot, checked_estimates
from arcolor.ar.frames import check_inside, scaling
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.placing import held_spot
from arcolor.ar.placing.best_spot import best_spot
from arcolor.ar.placing.held_spot import HeldSpot
from arcolor.ar.placing.table_edges import table_edges
from arcolor.arrays import Array
from arcolor.compositor.inputs import Image
from arcolor.errors import ArgumentError, check_flag, check_integer, check_number, check_pixel

Progress = Callable[[int, str], AbstractContextManager[Callable[[], None]]]
"""Takes a number of steps and what they are, and yields what to call after each."""

_EDGE_VIEWS = 10
_BLANK = 3  # Levels. A frame whose pixels deviate by less shows nothing, as in a fade.


class _Wishes(NamedTuple):
    """In pixels of the proxies."""

    given: Given
    ruler: Ruler | None
    place: Array | None
    place_frame: int


def solve(
    frames: Iterable[Image],
    place: tuple[float, float] | None = None,
    white: tuple[float, float] | None = None,
    *,
    place_frame: int = 0,
    seconds: Sequence[float] | None = None,
    calibration: str | os.PathLike[str] | Calibration | None = None,
    fov: float | None = None,
    tilt: float | None = None,
    roll: float | None = None,
    ruler: Sequence[float] | None = None,
    occlusion: bool = True,
    camera: Sequence[Estimate] | None = None,
    progress: Progress = lambda *_: nullcontext(lambda: None),
) -> list[Estimate]:
    """One estimate for each frame, made with the whole clip in view. The arguments are as for `Tracker`.

    `place` is a pixel of the frame `place_frame`, and `seconds` has each frame's time. `camera` has the estimates of an
    earlier solve, whose geometry is then used as it is.
    """
    hints = CameraHints.checked(calibration, fov, tilt, roll, ruler)
    place, white, occlusion = (
        check_pixel("place", place),
        check_pixel("white", white),
        check_flag("occlusion", occlusion),
    )
    camera = None if camera is None else checked_estimates("camera", camera)
    if camera is not None and any(each is not None for each in hints):
        raise ArgumentError("A solved camera already has its lens, its tilt and its metres, so none can be given too.")
    with progress(len(frames) if isinstance(frames, Sized) else 0, "frames read") as advance:
        proxies = Proxies(frames, advance)
    count, to_proxy = len(proxies), scaling(proxies.full_size, proxies.size)
    check_integer("place_frame", place_frame, 0, count - 1)
    check_inside("place", place, proxies.full_size)
    check_inside("white", white, proxies.full_size)
    times = (
        np.arange(count) / 30 if seconds is None else np.array([check_number("A time", each, 0) for each in seconds])
    )
    if len(times) != count:
        raise ArgumentError(f"seconds has {len(times)} times, but there are {count} frames.")

    with threadpool_limits(1, "blas"):
        if camera is None:
            given, measure = hints.given(proxies.full_size), hints.ruler_in(proxies.full_size)
            wishes = _Wishes(
                given._replace(lens=at_size(given.lens, proxies.size)),
                measure and measure._replace(pixels=mapped(to_proxy, measure.pixels)),
                None if place is None else mapped(to_proxy, np.array(place)),
                place_frame,
            )
            estimates = _geometry(proxies, times, wishes, given.lens, progress)
        else:
            estimates = reused(camera, proxies, times, place, place_frame)
        estimates = [replace(each, signature=own) for each, own in zip(estimates, proxies.signatures, strict=True)]
        with progress(count * (1 + occlusion), "steps of light and occlusion") as advance:
            estimates = with_light(estimates, proxies, white and tuple(mapped(to_proxy, np.array(white))), advance)
            return with_mattes(estimates, proxies, advance) if occlusion else estimates


def _geometry(proxies: Proxies, times: Array, wishes: _Wishes, lens: Lens, progress: Progress) -> list[Estimate]:
    """`lens` is the uncorrected one, at full size."""
    wishes, on_markers = _with_markers(proxies, wishes)
    path, small, on_desk = _longest_path(proxies, times, wishes, progress), wishes.given.lens, True
    survey, world = path.survey, path.survey.world
    view = WorldView(survey, find_scale(survey, small, wishes.ruler), map_number=0)
    if wishes.place is None:
        held, on_desk = best_spot(path, proxies, small, view.scale)
    else:
        number = next(number for number, frame in path.frames_of_keyframes.items() if frame == wishes.place_frame)
        held = held_spot.held_at(survey, world.index_of(number), small, wishes.place, view.scale)
    from_keyframe = world.pose(world.index_of(held.keyframe)).inverse

    edges = table_edges(held, looked_over(survey, _EDGE_VIEWS))

    def spot_in(pose: Pose) -> Spot:
        spot = held_spot.spot_of(held, survey, pose.after(from_keyframe))._replace(edges=edges)
        return spot._replace(measured_by="sheet", scale=on_markers.metres / spot.metres) if on_markers else spot

    unsolved = Estimate(world.optics.applied_to(lens), None, "lost", points=_around(held, path), sees_surface=on_desk)
    estimates, cause = [], "cannot be followed"
    for index, seconds in enumerate(times.tolist()):
        if not (pose := path.poses.get(index)):
            is_first = index == 0 or index - 1 in path.poses
            cause = _cause(index, path, len(times)) if is_first else cause
            estimates.append(replace(unsolved, seconds=seconds, description=cause))
            continue
        is_still = index not in path.errors
        error = path.errors.get(index, 0.0) * lens.size[0] / world.lens.size[0]
        solved = replace(
            unsolved,
            spot=spot_in(pose),
            state="still" if is_still else "following",
            error=error,
            world=view.seen_from(pose),
        )
        estimates.append(replace(solved, seconds=seconds, description=solved.state))
    return estimates


def _with_markers(proxies: Proxies, wishes: _Wishes) -> tuple[_Wishes, Spot | None]:
    """Level markers in the first frame give the spot and the tilt. The sheet is also a ruler, and is then returned."""
    lens = wishes.given.lens
    found = Markers(lens).track(proxies[0])
    if not (found and lie_level(found, proxies[0], wishes.given, None if wishes.place_frame else wishes.place)):
        return wishes, None
    spot, given = spot_on(found), wishes.given
    if wishes.place is None:
        wishes = wishes._replace(place=lens.project(found.pose, np.zeros(3)), place_frame=0)
    wishes = wishes._replace(given=given._replace(level=found.pose.rotation[:, 2]))
    if wishes.ruler or not spot.measured_by:
        return wishes, None
    return wishes._replace(ruler=Ruler(lens.project(found.pose, np.array([[-2.0, 0], [2, 0]])), 4 * spot.metres)), spot


def _longest_path(proxies: Proxies, times: Array, wishes: _Wishes, progress: Progress) -> CameraPath:
    """Of the shot that has the named spot. With none, of the first shot, unless a later one is longer."""
    given, needed = wishes.given, [] if wishes.place is None else [wishes.place_frame]
    needs_first = bool(wishes.ruler) or any(each is not None for each in (given.pitch, given.roll, given.level))

    def path_from(start: int) -> CameraPath:
        with progress(len(proxies) - start, "frames tracked") as advance:
            return solve_path(proxies, times, given, start, needed, advance)

    def first_shown(indices: Sequence[int]) -> int:
        return next((index for index in indices if proxies[index].std(axis=(0, 1)).max() > _BLANK), indices[0])

    path = path_from(0 if needs_first else min([first_shown(range(len(proxies))), *needed]))
    if needed and wishes.place_frame not in path.poses.keys() & path.frames_of_keyframes.values():
        if needs_first:
            raise ArgumentError(
                f"The camera cannot be followed from the first frame to frame {wishes.place_frame}, so what was given "
                "for the first frame says nothing of it. Cut the clip so that it starts with that shot."
            )
        return path_from(wishes.place_frame)
    unsolved = np.setdiff1d(np.arange(len(proxies)), list(path.poses))
    if not (needed or needs_first) and len(unsolved) > len(path.poses):
        longest = max(np.split(unsolved, np.flatnonzero(np.diff(unsolved) > 1) + 1), key=len)
        path = max(
            path, path_from(first_shown(longest[len(longest) // 2 :].tolist())), key=lambda each: len(each.poses)
        )
    if len(path.poses) == 1 < len(proxies):
        raise ArgumentError(
            "The camera cannot be followed from any frame to the next. They must overlap, and be sharp."
        )
    return path


def _cause(first: int, path: CameraPath, count: int) -> str:
    """Of the stretch of unsolved frames that begins there."""
    end = next((index for index in range(first, count) if index in path.poses), count)
    is_cut_off = all(edge in path.cuts for edge in (first, end) if 0 < edge < count)
    return "another shot, beyond a cut" if is_cut_off else "blur, a zoom or too little detail"


def _around(held: HeldSpot, path: CameraPath) -> Array:
    """The map's points, in the spot's frame."""
    world = path.survey.world
    in_world = held_spot.spot_of(held, path.survey, world.pose(world.index_of(held.keyframe)).inverse).pose
    points = world.well_placed / held_spot.unit_of(held, path.survey)
    return np.asarray((points - in_world.position) @ in_world.rotation, np.float32)
