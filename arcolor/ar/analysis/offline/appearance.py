"""Adds the match and the mattes to a clip's estimates, once its geometry is known."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from arcolor.ar.analysis.geometry.markers.board_tracker import Markers
from arcolor.ar.analysis.geometry.markers.reflectance import white_cell
from arcolor.ar.analysis.geometry.optics import at_size
from arcolor.ar.analysis.occlusion.occluders import OccluderFinder
from arcolor.ar.analysis.occlusion.standing import StandingThings
from arcolor.ar.analysis.offline.proxies import Proxies
from arcolor.ar.analysis.photometry.meters import thumbnail_of
from arcolor.ar.analysis.photometry.photometer import Photometer
from arcolor.ar.analysis.photometry.room import RoomGatherer
from arcolor.ar.analysis.photometry.white_surface import White, find_white
from arcolor.ar.estimate import Estimate
from arcolor.ar.lens import Lens
from arcolor.arrays import Array

_LEARNING_SECONDS = 6.0
_ROOM_VIEWS = 40
_WHITE_SEARCHES = 7  # Frames from all through the clip.


def with_light(
    estimates: Sequence[Estimate], proxies: Proxies, white: tuple[float, float] | None, advance: Callable[[], None]
) -> list[Estimate]:
    """The camera is followed both ways from one frame. `white` is a pixel of the first proxy."""
    lens = at_size(estimates[0].lens, proxies.size)
    start, pixel = (0, White(white)) if white else _on_markers(proxies, lens) or _whitest(estimates, proxies, lens)
    done, room = list(estimates), _whole_room(estimates, proxies, lens, start)
    for indices in (range(start, -1, -1), range(start, len(done))):
        photometer = Photometer.settled_on(proxies[start], pixel, is_named=bool(white))
        for index in indices:
            now, before = estimates[index], estimates[index - indices.step * (index != start)]
            elapsed, step = abs(now.seconds - before.seconds), _step(before, now, lens)
            light = photometer.follow(proxies[index], elapsed, step, lens, None)._replace(
                softness=proxies.softness, room=room
            )
            spot = now.spot and now.spot.following(estimates[max(index - 1, 0)].spot)
            done[index] = replace(now, spot=spot, **light._asdict())
            if indices.step > 0 or index != start:
                advance()
    return done


def with_mattes(estimates: Sequence[Estimate], proxies: Proxies, advance: Callable[[], None]) -> list[Estimate]:
    """Of what comes into the scene, as in the demo, and of what stands in it."""
    lens = at_size(estimates[0].lens, proxies.size)
    finder, standing, done = OccluderFinder(lens), StandingThings(estimates[0].points), []
    start = _learn_empty_scene(finder, estimates, proxies, lens)
    for index, now in enumerate(estimates):
        frame, step = proxies[index], _step(estimates[max(index - 1, 0)], now, lens)
        in_front = standing.in_front(frame, lens, now.spot, finder.size) if now.spot else None
        done.append(replace(now, matte=finder.matte(frame, start + now.seconds, step, now.spot, in_front)))
        advance()
    return done


def _learn_empty_scene(finder: OccluderFinder, estimates: Sequence[Estimate], proxies: Proxies, lens: Lens) -> float:
    """Plays a still camera's first seconds backwards, so that a person in the first frame is already known as one.

    Returns the finder's time at the end of that.
    """
    first, last = estimates[0].seconds, 0
    while last + 1 < len(estimates) and estimates[last + 1].state == "still":
        if estimates[last + 1].seconds > first + _LEARNING_SECONDS:
            break
        last += 1
    for index in range(last, 0, -1):
        step = _step(estimates[min(index + 1, last)], estimates[index], lens)
        finder.matte(proxies[index], estimates[last].seconds - estimates[index].seconds, step, estimates[index].spot)
    return estimates[last].seconds - 2 * first


def _whole_room(estimates: Sequence[Estimate], proxies: Proxies, lens: Lens, first: int) -> Array | None:
    """The frame `first` also comes last, so that its exposure is that of all that it shows."""
    gatherer, room = RoomGatherer(), None
    for index in (first, *range(0, len(estimates), len(estimates) // _ROOM_VIEWS + 1), first):
        if spot := estimates[index].spot:
            room = gatherer.add(thumbnail_of(proxies[index]), lens, spot)
    return room


def _on_markers(proxies: Proxies, lens: Lens) -> tuple[int, White] | None:
    """Returns the first frame and a white cell of a marker in it, if it has one."""
    found = Markers(lens).track(proxies[0])
    pixel = found and white_cell(lens, found.board, found.pose)
    return (0, White(pixel)) if pixel else None


def _whitest(estimates: Sequence[Estimate], proxies: Proxies, lens: Lens) -> tuple[int, White | None]:
    """A frame in which the spot is in view, and the surest white thing near it in any such frame.

    The middle of the clip comes first, since a camera may still be waking at its start.
    """
    feet = {index: each.spot.pose for index, each in enumerate(estimates) if each.spot}
    seen = [index for index, pose in feet.items() if lens.shows(pose)] or list(feet)
    places = sorted(np.linspace(0, 1, _WHITE_SEARCHES), key=lambda each: abs(each - 0.5))
    tried = list(dict.fromkeys(seen[round(each * (len(seen) - 1))] for each in places))
    found = ((index, find_white(proxies[index], lens, feet[index])) for index in tried)
    return max(found, key=lambda each: each[1].trust if each[1] else -1)


def _step(before: Estimate, now: Estimate, lens: Lens) -> Array | None:
    """The homography of the surface that the object stands on."""
    if not (before.spot and now.spot):
        return None
    if all(map(np.array_equal, before.spot.pose, now.spot.pose)):
        return np.eye(3)
    return np.asarray(
        lens.matrix @ now.spot.pose.homography @ np.linalg.pinv(lens.matrix @ before.spot.pose.homography)
    )
