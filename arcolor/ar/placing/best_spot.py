"""Chooses a spot with the whole clip in view: one that is open and level, and stays in the frame."""

import numpy as np

from arcolor.ar.analysis.geometry.scale import Scale
from arcolor.ar.analysis.offline.camera_path import CameraPath
from arcolor.ar.analysis.offline.proxies import Proxies
from arcolor.ar.lens import Lens
from arcolor.ar.placing.held_spot import HeldSpot, held_at, spot_of
from arcolor.ar.placing.level_space import downness, levelness
from arcolor.ar.placing.open_space import grid_size, worth_of_spots
from arcolor.arrays import Array

_JUDGES, _PROPOSALS = 9, 8  # Frames from all through the clip, and spots that each proposes.
_APART = 6  # Cells of the grid, between the proposals of one frame.
_FIRST = 3  # The first frame counts as this many, since people open the result to see the object.
_IN_VIEW = 0.3  # What it is worth to be on a level surface in a frame at all, beside 1 for that frame's best place.


def best_spot(path: CameraPath, proxies: Proxies, lens: Lens, scale: Scale) -> tuple[HeldSpot, bool]:
    """With whether it is on a level surface. `lens` is the uncorrected one of the proxies."""
    survey, size, solved = path.survey, grid_size(proxies.size), sorted(path.poses)
    world, frames = survey.world, np.array(list(path.frames_of_keyframes.values()))
    moments = [solved[round(each)] for each in np.linspace(0, len(solved) - 1, _JUDGES)]
    judges = (
        [int(np.abs(frames - each).argmin()) for each in moments] if survey.planes or not path.activity.any() else [0]
    )
    levels = {
        index: levelness(survey, world.pose(index), proxies[frames[index]]) if survey.planes else None
        for index in judges
    }
    knows_level = any(each is not None for each in levels.values())
    worths, on_desk = {}, False
    for index, level in levels.items():
        level = np.full(size[::-1], 0.3) if knows_level and level is None else level
        down = downness(survey, world.pose(index), size)
        worths[index], has_desk = worth_of_spots(proxies[frames[index]], path.activity, down, level)
        on_desk |= has_desk
    best = max(max(float(each.max()) for each in worths.values()), 1e-30)

    def score(held: HeldSpot) -> float:
        total, keyframe = 0.0, world.pose(world.index_of(held.keyframe))
        for place, index in enumerate(judges):
            foot = spot_of(held, survey, world.pose(index).after(keyframe.inverse)).pose.position
            column, row = (world.pixels(foot[None])[0] + 0.5) * size / world.lens.size
            if 0 <= column < size[0] and 0 <= row < size[1]:
                cell, level = (int(row), int(column)), levels[index]
                # Where a frame shows no level surface under it, the object would be seen to float.
                worth = _IN_VIEW * (1 if level is None else 2 * level[cell] - 1) + (worths[index][cell] / best) ** 0.4
                total += worth * (1 if place else _FIRST)
        return total

    pixels = [(index, (cell + 0.5) * proxies.size / size - 0.5) for index in worths for cell in _peaks(worths[index])]
    return max((held_at(survey, index, lens, pixel, scale) for index, pixel in pixels), key=score), on_desk


def _peaks(worth: Array) -> list[Array]:
    left, peaks = worth.copy(), []
    for _ in range(_PROPOSALS):
        row, column = np.unravel_index(left.argmax(), left.shape)
        peaks.append(np.array([column, row]))
        left[max(row - _APART, 0) : row + _APART, max(column - _APART, 0) : column + _APART] = -1
    return peaks
