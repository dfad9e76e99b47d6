"""Planes, hit tests and anchors, in a room whose true shape is known."""

import pickle

import cv2
import numpy as np
import pytest
from conftest import ROOT
from footage import LENS, film, looking, spot
from room_shots import BARE, filmed_room, lean, slip, walked
from scenes import photo

from arcolor import ArcolorError, ar
from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.ar.analysis.geometry.markers.detection import marker_cells

FAR = np.add(BARE, (-0.3, -0.27, 0))  # It is 0.4 m from the first spot.
PAPER = np.pad(marker_cells("DICT_6X6_250", 23).repeat(8, 0).repeat(8, 1), 12, constant_values=255)[..., None]


def pixel_of(estimate, anchor):
    x, y, z = estimate.pose_of(anchor)[:3, 3]
    return spot(estimate.lens, ar.lens.Pose(np.eye(3), np.array([x, -y, -z])), (0, 0, 0))


def ruler_at(pose):
    return *spot(LENS, pose, (0, -0.1, 0)), *spot(LENS, pose, (0.3, -0.1, 0)), 0.3


@pytest.fixture(scope="module")
def live():
    """Three anchors: on the object's spot, far from it before any depth is known, and on the table later on."""
    path, frames = walked()
    with ar.Tracker(spot(LENS, path[0], BARE), ruler=ruler_at(path[0]), occlusion=False) as tracker:
        estimates, anchors = [], []
        for number, (pose, frame) in enumerate(zip(path, frames, strict=True)):
            estimates.append(estimate := tracker.update(frame))
            for point in {0: (BARE, FAR), 30: [(0.3, -0.05, 0)]}.get(number, ()):
                anchors.append((number, point, tracker.anchor(estimate.hit_test(spot(LENS, pose, point)))))
        tracker.remove(anchors[0][2])
        return path, estimates, anchors, tracker.update(frames[-1])


def test_each_anchor_stays_on_its_point_until_it_is_removed(live):
    path, estimates, anchors, last = live
    for start, point, anchor in anchors:
        assert estimates[start].pose_of(anchor) is None
        slips = [
            np.linalg.norm(pixel_of(estimates[n], anchor) - spot(LENS, path[n], point)) for n in range(start + 1, 45)
        ]
        assert np.median(slips) < 1
        assert slips[-1] < 1.5
    assert [last.pose_of(anchor) is None for *_, anchor in anchors] == [True, False, False]


def test_anchors_and_the_camera_share_one_world_in_the_rulers_metres(live):
    path, estimates, anchors, _ = live
    last = estimates[-1]
    first, far, _ = (last.camera_pose @ last.pose_of(anchor) for *_, anchor in anchors)
    assert np.linalg.norm(first[:3, 3] - far[:3, 3]) == pytest.approx(np.linalg.norm(FAR - BARE), rel=0.03)
    np.testing.assert_allclose((first[:3, 1], far[:3, 1]), [(0, 1, 0)] * 2, atol=1e-6)
    assert last.camera_pose[1, 3] - far[1, 3] == pytest.approx(path[-1].inverse.position[2], rel=0.03)
    np.testing.assert_allclose(last.pose[:3, 3], last.pose_of(anchors[0][2])[:3, 3], atol=0.01)


def test_the_table_starts_as_a_guess_and_then_lasts_and_grows(live):
    _, estimates, _, _ = live
    assert [each.kind for each in estimates[0].planes] == ["level"]
    assert (estimates[0].hit_test((240, 250)).is_guess, estimates[-1].hit_test((240, 250)).is_guess) == (True, False)
    earlier, later = (estimates[each].hit_test((240, 250)).plane for each in (25, -1))
    assert earlier.number == later.number
    assert np.ptp(later.outline, axis=0).prod() > np.ptp(earlier.outline, axis=0).prod()
    assert np.ptp(later.outline, axis=0).max() < 1.8  # The table's diagonal is 1.7 m.


def test_a_hit_test_changes_nothing_and_may_find_nothing(live):
    estimate = live[1][-1]
    before = pickle.dumps(estimate.world)
    assert estimate.hit_test((240, 250))
    assert estimate.hit_test((-5, 250)) is None
    assert pickle.dumps(estimate.world) == before
    level = ar.Tracker(tilt=0, roll=0).update(photo("rocket", (160, 120)))
    assert (level.hit_test((80, 20)), level.hit_test((80, 110)).is_guess) == (None, True)
    for misuse in (lambda: level.hit_test("middle"), lambda: level.pose_of(None), lambda: ar.Tracker().anchor(None)):
        with pytest.raises(ArcolorError, match="must be"):
            misuse()


def test_in_a_solved_clip_a_hit_is_an_anchor_and_a_wall_is_upright():
    path = [looking(18, 40 * share - 15, 1.0, (0, 0.05)) for share in np.linspace(0, 1, 30)]
    found = ar.solve([filmed_room(pose) for pose in path], occlusion=False)
    for point, kind in (((0.3, -0.1, 0), "level"), ((0, 1.2, 0.05), "upright")):
        hit = found[10].hit_test(spot(LENS, path[10], point))
        assert (hit.plane.kind, hit.is_guess) == (kind, False)
        assert max(np.linalg.norm(pixel_of(found[n], hit) - spot(LENS, path[n], point)) for n in range(30)) < 1.5


def test_the_cameras_height_does_not_depend_on_the_spot():
    path, frames = walked()
    with ar.Tracker(occlusion=False) as tracker:
        for frame in frames[:30]:
            tracker.update(frame)
        heights = []
        for point in (BARE, FAR, (0.3, 0.3, 0)):
            tracker.place(spot(LENS, path[29], point))
            heights.append(np.linalg.inv([tracker.update(frames[29]) for _ in range(12)][-1].pose)[1, 3])
    assert max(heights) / min(heights) < 1.03


def test_an_anchor_on_the_printed_sheet_moves_with_it():
    poses, page = [looking(45, turn) for turn in (0, 4, 8)], printed_sheet.artwork(printed_sheet.AREA, 4)
    frames = [film(page, printed_sheet.AREA[0] / printed_sheet.RADIUS, pose) for pose in poses]
    with ar.Tracker() as tracker:
        anchor = tracker.anchor(tracker.update(frames[0]).hit_test(spot(LENS, poses[0], (1, 0.5, 0))))
        last = [tracker.update(frame) for frame in frames[1:] + frames[-1:] * 5][-1]
    assert last.state == "markers"
    assert np.linalg.norm(pixel_of(last, anchor) - spot(LENS, poses[-1], (1, 0.5, 0))) < 1.5


@pytest.mark.parametrize("pitch", [25, 55, 88])
def test_a_marker_that_lies_flat_is_the_ground(pitch):
    (flat,) = ar.solve([film(PAPER.repeat(3, axis=2), 3, looking(pitch))])
    assert lean(flat, looking(pitch)) < 3


def test_a_marker_on_a_poster_is_not():
    plain = photo("coffee", (480, 360))
    marked = plain.copy()
    marked[6:94, 380:468] = PAPER
    ups = [ar.solve([each], (250, 250))[0].pose[:3, 1] for each in (plain, marked)]
    assert ups[0] @ ups[1] > np.cos(np.radians(10))


def with_marker(frame, pose, side=0.2):
    """Lays a marker on the table, around the bare spot."""
    corners = [
        spot(LENS, pose, np.add(BARE, (x, y, 0))) for x, y in np.array([[-1, 1], [1, 1], [1, -1], [-1, -1]]) * side / 2
    ]
    paper = PAPER.repeat(3, axis=2).astype(np.uint8)
    square = np.float32([[0, 0], [1, 0], [1, 1], [0, 1]]) * len(paper) - 0.5
    warp = cv2.getPerspectiveTransform(square, np.float32(corners))
    return cv2.warpPerspective(paper, warp, frame.shape[1::-1], frame.copy(), borderMode=cv2.BORDER_TRANSPARENT)


def height_of(estimate):
    return np.linalg.inv(estimate.pose)[1, 3]


def test_markers_that_come_and_go_leave_the_world_as_it_was():
    poses, frames = walked(90)
    with ar.Tracker(ruler=ruler_at(poses[0]), dictionary="DICT_6X6_250", occlusion=False) as tracker:
        estimates = [tracker.update(frames[0])]
        anchor = tracker.anchor(estimates[0].hit_test(spot(LENS, poses[0], FAR)))
        for n in range(1, 90):
            estimates.append(tracker.update(with_marker(frames[n], poses[n]) if 20 <= n < 60 else frames[n]))
    assert [estimates[n].state for n in (15, 55, 89)] == ["following", "markers", "following"]
    for n in (55, 89):
        assert "level" in {each.kind for each in estimates[n].planes}
        assert np.linalg.norm(pixel_of(estimates[n], anchor) - spot(LENS, poses[n], FAR)) < 2
        assert slip(estimates[n], poses[n], BARE) < 2
        assert height_of(estimates[n]) == pytest.approx(poses[n].inverse.position[2], rel=0.08)


@pytest.mark.parametrize("point", [None, FAR], ids=["chosen again", "elsewhere"])
def test_a_ruler_holds_when_the_object_is_placed_again_among_markers(point):
    poses = [looking(42, 0, distance, (0, 0.05)) for distance in np.linspace(0.8, 1.15, 30)]
    frames = [with_marker(filmed_room(pose), pose) for pose in poses]
    with ar.Tracker(ruler=ruler_at(poses[0]), dictionary="DICT_6X6_250", occlusion=False) as tracker:
        assert [tracker.update(frame) for frame in frames][-1].state == "markers"
        tracker.place(None if point is None else spot(LENS, poses[-1], point))
        last = [tracker.update(frames[-1]) for _ in range(10)][-1]
    assert (last.state == "markers") == (point is None)
    assert height_of(last) == pytest.approx(poses[-1].inverse.position[2], rel=0.05)


def test_a_model_keeps_its_size_when_the_sheet_under_it_is_covered():
    pose, page = looking(45), printed_sheet.artwork(printed_sheet.AREA, 4)
    desk = photo("coffee", (480, 360))
    sheet, covered = desk.copy(), desk.copy()
    sheet[70:300, 40:440] = film(page, printed_sheet.AREA[0] / printed_sheet.RADIUS, pose)[70:300, 40:440]
    covered[70:300, 40:440] = 200
    with ar.Tracker(occlusion=False) as tracker, ar.Stage(ROOT / "assets" / "fox.glb") as stage:
        before = [tracker.update(sheet) for _ in range(15)][-1]
        after = [tracker.update(covered) for _ in range(40)][-1]
        assert (before.state, after.state) == ("markers", "still")
        np.testing.assert_allclose(after.pose, before.pose, atol=0.01)
        stage.composite(sheet, before)
        np.testing.assert_allclose(*(stage.bounds(each).pose.position for each in (after, before)), atol=0.05)
