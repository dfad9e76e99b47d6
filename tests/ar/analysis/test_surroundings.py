"""What the tracker learns of the room around the spot: where the table ends, and what a glaze would mirror."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from footage import LENS, looking, spot
from room_shots import filmed_room

from arcolor import ar
from arcolor.ar.analysis.geometry.optics import Optics
from arcolor.ar.analysis.geometry.up import Edges, UpParameters, _Posterior, tilted
from arcolor.ar.analysis.photometry.room import RoomGatherer
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Pose

RAYS = LENS.rays(np.dstack(np.meshgrid(*map(np.arange, LENS.size))))
FOOT, FAR_EDGE = np.array([0.15, 0.33, 0]), 0.45


def depths(pose):
    """How far back on the table's plane each pixel is."""
    return pose.on_ground(RAYS)[..., 1]


def with_edging(pose):
    frame = filmed_room(pose)
    frame[np.abs(depths(pose) - FAR_EDGE + 0.015) < 0.015] = 250, 235, 210
    return cv2.GaussianBlur(frame, (3, 3), 0.8)


def test_a_long_shadow_ends_at_the_tables_edge(ctx):
    poses = [looking(45, 30 * share - 15, 0.9, (0.1, 0.25)) for share in np.linspace(0, 1, 40)]
    frames = [with_edging(pose) for pose in poses]
    estimate = ar.solve(frames, place=spot(LENS, poses[0], FOOT), occlusion=False)[0]
    with ar.Stage("chart", ctx, method="none", light=ar.Light(170, 15, hard=True), scale=0.5) as stage:
        stage.compositor.artefacts = None
        cut = stage.composite(frames[0], estimate)
        uncut = stage.composite(frames[0], replace(estimate, spot=estimate.spot._replace(edges=np.zeros((0, 3)))))
        stage.light = ar.Light(0, 15, hard=True)
        is_ground = (stage.composite(frames[0], estimate) == frames[0]).all(axis=2)
    places = depths(poses[0])
    beyond, before = is_ground & (places > FAR_EDGE + 0.015), is_ground & (places < FAR_EDGE - 0.015)
    assert (uncut[beyond] < 0.9 * frames[0][beyond]).all(axis=1).sum() > 200
    np.testing.assert_array_equal(cut[beyond], frames[0][beyond])
    np.testing.assert_array_equal(cut[before], uncut[before])


def test_a_camera_is_not_taken_to_have_tilted_on_past_straight_down():
    posterior = _Posterior([Edges(np.zeros((0, 2, 2)), np.eye(3))], Optics(0), 0, (), UpParameters())
    down, over = posterior._prior(tilted(np.radians([88, 116]), 0))
    assert down - over > 10


def test_the_room_is_gathered_from_all_that_the_camera_has_seen():
    gatherer = RoomGatherer()
    for heading, colour in ((0, (200, 0, 0)), (90, (0, 200, 0)), (180, (0, 0, 200))):
        turn = np.radians(heading)
        ahead, right = np.array([np.sin(turn), np.cos(turn), 0]), np.array([np.cos(turn), -np.sin(turn), 0])
        pose = Pose(np.array([right, (0, 0, -1), ahead]), np.array([0, 1, 5.0]))
        room = gatherer.add(np.full((45, 60, 3), colour, np.uint8), LENS, Spot(pose))
    horizon, quarter = room[len(room) // 2 - 1], room.shape[1] // 4
    assert horizon[[2 * quarter, 3 * quarter, 0]].tolist() == [[200, 0, 0], [0, 200, 0], [0, 0, 200]]
    assert room[-1].mean(axis=0) == pytest.approx((0, 0, 200))


def test_the_ground_lights_the_objects_underside_in_its_own_colour(ctx):
    def side(ground):
        frame = np.full((120, 160, 3), 150, np.uint8)
        with ar.Tracker(place=(80, 80)) as tracker, ar.Stage(None, ctx, method="none", scale=2) as stage:
            stage.compositor.artefacts, estimate = None, tracker.update(frame)
            room = estimate.room.copy()
            room[len(room) // 2 :] = ground
            return stage.composite(frame, replace(estimate, room=room, match=None))[84, 80].astype(int)

    on_red, on_blue = side((220, 60, 60)), side((60, 60, 220))
    assert on_red[0] - on_red[2] > 10 < on_blue[2] - on_blue[0]
