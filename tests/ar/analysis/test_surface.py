"""Standing on a surface before a camera that moves: in a room whose true poses are known, and on real clips."""

import av
import cv2
import numpy as np
import patterns
import pytest
from footage import BENT, CALIBRATED, LENS, SIZE, film, looking, markers, spot
from media_files import refusal, run, write_video
from PIL import Image
from room_shots import BARE, filmed_room, lean, on_table, slip, walk, walked
from scenes import photo

from arcolor.ar import Tracker, solve
from arcolor.ar.lens import Pose
from arcolor.resources import HAND_HELD_FOOTAGE

BOOK, WIDTH, SPOT = photo("coffee", (900, 600)), 11, (0.5, -0.4, 0)


def tracked(frames, place=None, rate=30, **options):
    with Tracker(place, occlusion=False, **options) as tracker:
        return [tracker.update(frame, number / rate) for number, frame in enumerate(frames)]


def foot(estimate):
    return spot(estimate.lens, estimate.spot.pose, (0, 0, 0))


@pytest.mark.parametrize("lens", [LENS, BENT], ids=["guessed", "calibrated"])
def test_on_one_plane_it_stays_on_its_spot_and_eases_to_the_true_tilt(lens):
    path = [looking(65 - 0.7 * step, 1.5 * step, 7 - 0.04 * step) for step in range(40)]
    frames = [np.uint8(film(BOOK, WIDTH, each, lens, step) * (1 - step / 70)) for step, each in enumerate(path)]
    found = tracked(frames, spot(lens, path[0], SPOT), tilt=30, calibration=CALIBRATED if lens is BENT else None)
    assert lean(found[-1], path[-1]) > 30  # The user's tilt stands.
    found = tracked(frames, spot(lens, path[0], SPOT), calibration=CALIBRATED if lens is BENT else None)
    assert max(slip(*each, SPOT, lens) for each in zip(found, path, strict=True)) < 3
    assert slip(found[-1], path[-1], SPOT, lens) < 1
    leans = list(map(lean, found, path))
    assert leans[0] > 10
    assert leans[-1] < 1.5
    assert np.abs(np.diff(leans)).max() < 3


def test_a_bare_patch_takes_the_height_of_the_table_and_not_of_the_box_beside_it():
    path, frames = walked()
    found = tracked(frames, spot(LENS, path[0], BARE))
    assert max(slip(*each, BARE) for each in zip(found[20:], path[20:], strict=True)) < 1.5
    assert lean(found[-1], path[-1]) < 1
    assert found[-1].lens.focal == pytest.approx(LENS.focal, rel=0.03)


def test_a_spot_on_the_wall_stays_there_and_upright():
    path, wall = [looking(15, 0.5 * step, 1.4, (0, 0.3)) for step in range(40)], (0.1, 1.2, 0.1)
    found = tracked(map(filmed_room, path), spot(LENS, path[0], wall))[-1]
    assert slip(found, path[-1], wall) < 1.5
    assert lean(found, path[-1]) < 3


def test_its_own_spot_is_on_the_open_table():
    path, frames = walked()
    found = tracked(frames)
    x, y, _ = place = on_table(found[-1], path[-1])
    assert abs(x) < 0.6
    assert -0.45 < y < 0.4
    assert not (-0.35 < x < -0.07 and -0.03 < y < 0.3)  # The box, and what it hides.
    assert slip(found[-12], path[-12], place) < 1.5
    assert sum(each.spot.opacity == 0 for each in found) <= 1


def test_a_camera_that_only_turns_shows_its_focal_length():
    start = walk(2)[0]
    path = [Pose.from_vectors(np.radians([0.1, 0.6, 0]) * step, np.zeros(3)).after(start) for step in range(36)]
    found = tracked(map(filmed_room, path), spot(LENS, start, BARE))
    assert max(slip(*each, BARE) for each in zip(found, path, strict=True)) < 1.5
    assert found[-1].lens.focal == pytest.approx(LENS.focal, rel=0.04)


def test_a_rest_and_then_an_orbit_in_which_near_and_far_part_ways():
    path, frames = walked()
    found = tracked(frames[:1] * 25 + frames, spot(LENS, path[0], BARE))
    assert [each.state for each in found] == ["still"] * 26 + ["following"] * 44
    assert slip(found[-1], path[-1], BARE) < 1.5


def test_a_person_who_walks_through_stays_out_of_the_map():
    path, frames = walked()
    frames = [each.copy() for each in frames]
    for step, frame in enumerate(frames):
        frame[:, 8 * step : 8 * step + 120] = photo("board", (120, SIZE[1]))
    found = tracked(frames, spot(LENS, path[0], BARE))
    assert max(slip(*each, BARE) for each in zip(found[25:], path[25:], strict=True)) < 2.5


@pytest.mark.parametrize(("rate", "zoom"), [(15, 1), (60, 1), (30, 4)])
def test_any_rate_and_size_give_the_same_spot_and_size(rate, zoom):
    (path, frames), pixel = walked(round(1.5 * rate)), spot(LENS, walk(2)[0], BARE)
    usual = tracked(walked()[1], pixel)[-1]
    found = tracked((cv2.resize(each, None, fx=zoom, fy=zoom) for each in frames), (pixel + 0.5) * zoom - 0.5, rate)[-1]
    assert np.linalg.norm((foot(found) + 0.5) / zoom - 0.5 - spot(LENS, path[-1], BARE)) < 1.5
    assert lean(found, path[-1]) < 1
    assert found.spot.pose.position[2] == pytest.approx(usual.spot.pose.position[2], rel=0.03)


def test_a_ruler_gives_true_metres():
    path, frames = walked()
    ruler = *spot(LENS, path[0], (0, -0.15, 0)), *spot(LENS, path[0], (0.3, -0.1, 0)), np.hypot(0.3, 0.05)
    found = tracked(frames, spot(LENS, path[0], BARE), ruler=ruler)[-1]
    true = path[-1].rotation @ BARE + path[-1].position
    assert np.linalg.norm(found.pose[:3, 3]) == pytest.approx(np.linalg.norm(true), rel=0.03)


def test_the_same_clip_gives_the_same_poses_on_every_run():
    first, second = (tracked(walked()[1][:25]) for _ in range(2))
    np.testing.assert_array_equal([each.pose for each in first], [each.pose for each in second])


def test_a_still_camera_shows_no_jitter():
    clean = film(BOOK, WIDTH, looking())
    noises = np.random.default_rng(0).normal(0, 4, (25, *clean.shape[:2], 1))
    found = tracked((clean + each).clip(0, 255).astype(np.uint8) for each in noises)
    assert {each.state for each in found} == {"still"}
    assert not np.ptp([each.pose for each in found], axis=0).any()


def test_it_says_when_it_is_lost_and_finds_the_spot_again():
    path, frames = walked()
    hand, elsewhere = np.full((*SIZE[::-1], 3), (90, 50, 40), np.uint8), photo("rocket", SIZE)
    found = tracked([*frames[:30], hand, hand, elsewhere, elsewhere, *frames[36:]], spot(LENS, path[0], BARE))
    assert [each.state for each in found[29:34]] == ["following"] + ["lost"] * 4
    assert found[31].pose is None
    assert max(slip(*each, BARE) for each in zip(found[-6:], path[-6:], strict=True)) < 2.5


def test_a_hand_that_crosses_the_spot_does_not_carry_it_off():
    frames = [film(BOOK, WIDTH, looking()) for _ in range(36)]
    for step, frame in enumerate(frames[1:]):
        frame[100:300, 10 * step : 10 * step + 130] = photo("rocket", (130, 200))
    found = tracked(frames, spot(LENS, looking(), SPOT))
    assert {each.state for each in found} == {"still"}
    assert max(slip(each, looking(), SPOT) for each in found) < 0.75


def test_it_does_not_creep_on_a_trip_out_of_view_and_its_map_is_bounded():
    blocks = np.random.default_rng(0).integers(0, 256, (60, 200, 3), np.uint8)
    path = [looking(60, 0, 6, (0.25 * step, 0)) for step in range(40)]
    frames = [film(cv2.resize(blocks, None, fx=8, fy=8, interpolation=2), 36, each) for each in path]
    with Tracker(spot(LENS, path[0], SPOT), occlusion=False) as tracker:
        found = [tracker.update(frame) for frame in (frames + frames[::-1]) * 3]
        world = tracker._analyser._locator.tracker.mapper.survey.world
    assert "lost" not in {each.state for each in found}
    assert not found[39].lens.shows(found[39].spot.pose)
    assert max(slip(found[at], path[0], SPOT) for at in (79, -1)) < 1
    assert len(world.keyframes) <= 41 < world.keyframes[-1].number


def test_markers_win_unless_a_spot_was_chosen():
    page = markers({1: (60, 60, 160), 2: (560, 380, 160)}) // 4 * 3 + photo("coffee", (800, 600)) // 4
    tracker, frame = Tracker(), film(page, 7, looking())
    assert tracker.update(film(BOOK, 7, looking())).state == "still"
    assert [tracker.update(frame).state for _ in range(24)][-1] == "markers"
    tracker.place((200, 200))
    np.testing.assert_allclose(foot(tracker.update(frame)), (200, 200))


def frames_of(path):
    with av.open(str(path)) as container:
        return [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]


def strays(frames, truth):
    """The foot's distances from the truth, from the first frame that has one."""
    first = np.isfinite(truth[:, 0]).argmax()
    distances = np.linalg.norm([foot(each) for each in tracked(frames[first:], truth[first])] - truth[first:], axis=1)
    assert np.isfinite(distances).mean() > 0.9
    return np.nanmedian(distances), np.nanmax(distances)


def test_the_bundled_footage_whose_framed_pictures_are_no_markers():
    frames = frames_of(HAND_HELD_FOOTAGE)[105:]  # From where the camera is furthest.
    assert np.less(strays(frames, patterns.square_middles(frames, (372, 297))), (1.6, 4)).all()
    assert {each.state for each in tracked(frames)} == {"still", "following"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "first", "pixel", "limits"),
    [
        ("table_pictures.mjpeg", 0, (262, 292), (1.2, 3.5)),
        ("desk_chessboard.mjpeg", 0, None, (0.8, 14)),
        ("deck_aztec.mp4", 80, (792, 309), (1, 4)),
    ],
)
def test_real_hand_held_clips(shared, name, first, pixel, limits):
    frames = frames_of(shared / "data" / "video" / "handheld" / name)[first:]
    truth = patterns.square_middles(frames, pixel) if pixel else patterns.chessboard_middles(frames)
    assert np.less(strays(frames, truth), limits).all()


@pytest.mark.slow
def test_a_spot_just_behind_a_real_mug_is_on_the_table_and_hidden_by_it(shared):
    frames = frames_of(shared / "data" / "video" / "solved" / "kitchen_along.mp4")
    hidden = solve(frames, (455, 262), place_frame=66)[66].occlusion
    rows, columns = (np.array([(262, 400), (430, 300)]).T * np.divide(hidden.shape, (480, 640))).T.astype(int)
    assert (hidden[rows, columns] > 127).tolist() == [True, False]  # The mug, and the bare table.


def test_the_command_places_sizes_and_hides_the_object(elsewhere, capfd):
    desk = film(BOOK, WIDTH, looking())
    write_video("clip.mkv", [desk, np.zeros_like(desk) + 90])
    common, areas = ("demo", "--source", "clip.mkv", "--headless", "--grain", 0, "-o", "out.png", "--place"), []
    for scale in (0.4, 0.8):
        run(*common, "120,250", "--scale", scale, "--frames", 1)
        changed = np.argwhere(np.abs(np.array(Image.open("out.png")) - desk.astype(int)).max(axis=2) > 25)
        assert np.abs(changed.mean(axis=0) - (250, 120)).max() < 30 * scale
        areas.append(len(changed))
    assert 3 < areas[1] / areas[0] < 5
    run(*common, "120,250")
    assert "lost in 1 of 2 frames" in capfd.readouterr().err
    np.testing.assert_array_equal(Image.open("out.png"), 90)
    assert "outside the 480x360 frame" in refusal(capfd, *common, "500,20")
