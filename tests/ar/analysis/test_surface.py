"""Standing on a bare surface: on footage whose true poses are known, and on real clips with printed patterns."""

import av
import cv2
import numpy as np
import patterns
import pytest
from footage import BENT, LENS, SIZE, film, looking, markers, spot
from media_files import refusal, run, write_video
from PIL import Image
from scenes import photo

from arcolor.ar.analysis.geometry.locator import Locator
from arcolor.ar.lens import Lens
from arcolor.resources import HAND_HELD_FOOTAGE

BOOK, WIDTH, SPOT = photo("coffee", (900, 600)), 11, (0.5, -0.4, 0)
FOOT = 0, 0, 0


def placed(truth, lens=LENS):
    tracker = Locator(lens)
    tracker.place(spot(lens, truth, SPOT))
    return tracker


def error(tracking, truth, lens=LENS):
    return np.linalg.norm(spot(lens, tracking.pose, FOOT) - spot(lens, truth, SPOT))


def degrees(first, second):
    return np.degrees(np.arccos(min(first @ second, 1)))


@pytest.mark.parametrize("lens", [LENS, BENT], ids=["plain", "bent"])
def test_it_stays_on_its_spot_and_eases_to_the_true_tilt(lens):
    path = [looking(65 - 0.7 * step, 1.5 * step, 7 - 0.04 * step) for step in range(36)]
    tracker = placed(path[0], lens)
    frames = (
        (film(BOOK, WIDTH, each, lens, step) * (1 - step / 70)).astype(np.uint8) for step, each in enumerate(path)
    )
    found = [tracker.track(frame) for frame in frames]
    assert max(error(*each, lens) for each in zip(found, path, strict=True)) < 1.5
    tilts = [degrees(each.pose.rotation[:, 2], truth.rotation[:, 2]) for each, truth in zip(found, path, strict=True)]
    assert tilts[0] > 30
    assert tilts[-1] < 3
    assert np.abs(np.diff(tilts)).max() < 4


def test_a_still_camera_shows_no_jitter():
    clean, tracker = film(BOOK, WIDTH, looking()), Locator(LENS)
    noises = np.random.default_rng(0).normal(0, 4, (25, *clean.shape[:2], 1))
    found = [tracker.track((clean + each).clip(0, 255).astype(np.uint8)) for each in noises]
    assert {each.state for each in found} == {"still"}
    assert not np.ptp([spot(LENS, each.pose, (0, 0, 1.5)) for each in found], axis=0).any()
    assert spot(LENS, found[0].pose, FOOT)[1] > 0.45 * SIZE[1]


def test_it_says_when_it_is_lost_and_finds_the_spot_again():
    tracker, back = placed(looking()), looking(42, 35, 8, (1, 0.5))
    tracker.track(film(BOOK, WIDTH, looking()))
    hand = np.full((*SIZE[::-1], 3), (90, 50, 40), np.uint8)
    elsewhere = film(photo("rocket", (900, 600)), WIDTH, looking())
    assert {tracker.track(each).state for each in (hand, hand, elsewhere, elsewhere)} == {"lost"}
    found = tracker.track(film(BOOK, WIDTH, back))
    assert found.state == "following"
    assert error(found, back) < 1.5


def test_a_hand_that_crosses_the_spot_does_not_carry_it_off():
    clean, hand, tracker = film(BOOK, WIDTH, looking()), photo("rocket", (130, 200)), placed(looking())
    for left in range(0, 350, 10):
        frame = clean.copy()
        frame[100:300, left : left + 130] = hand
        found = tracker.track(frame)
        assert found.state == "lost" or error(found, looking()) < 1.5


def test_it_does_not_creep_on_a_trip_out_of_view():
    floor = cv2.resize(
        np.random.default_rng(0).integers(0, 256, (60, 200, 3), np.uint8), None, fx=8, fy=8, interpolation=2
    )
    path = [looking(60, 0, 6, (0.4 * step, 0)) for step in (*range(25), *range(25, -1, -1))]
    tracker = placed(path[0])
    found = [tracker.track(film(floor, 36, each, seed=step)) for step, each in enumerate(path)]
    assert {each.state for each in found[1:]} == {"following"}
    assert spot(LENS, found[25].pose, FOOT)[0] < -100
    assert error(found[-1], path[-1]) < 0.5


def test_markers_win_unless_a_spot_was_chosen():
    page = markers({1: (60, 60, 160), 2: (560, 380, 160)}) // 4 * 3 + photo("coffee", (800, 600)) // 4
    tracker = Locator(LENS)
    assert tracker.track(film(BOOK, 7, looking())).state == "still"
    frame = film(page, 7, looking())
    assert [tracker.track(frame).state for _ in range(24)][-1] == "markers"
    tracker.place((200, 200))
    found = tracker.track(frame)
    assert found.state == "still"
    np.testing.assert_allclose(spot(LENS, found.pose, FOOT), (200, 200))


def frames_of(path):
    with av.open(str(path)) as container:
        return [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]


def strays(frames, truth):
    """The foot's distances from the truth, from the first frame that has one."""
    first, lens = np.isfinite(truth[:, 0]).argmax(), Lens.guess(frames[0].shape[1::-1])
    (tracker := Locator(lens)).place(truth[first])
    feet = [spot(lens, tracker.track(frame).pose, FOOT) for frame in frames[first:]]
    distances = np.linalg.norm(feet - truth[first:], axis=1)
    assert np.isfinite(distances).mean() > 0.9
    return np.nanmedian(distances), np.nanmax(distances)


def test_the_bundled_footage_whose_framed_pictures_are_no_markers():
    frames = frames_of(HAND_HELD_FOOTAGE)[105:]  # From where the camera is furthest.
    assert np.less(strays(frames, patterns.square_middles(frames, (372, 297))), (6, 20)).all()
    tracker = Locator(Lens.guess((600, 450)))
    assert {tracker.track(frame).state for frame in frames} == {"still", "following"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "first", "pixel"),
    [("table_pictures.mjpeg", 0, (262, 292)), ("desk_chessboard.mjpeg", 0, None), ("deck_aztec.mp4", 80, (792, 309))],
)
def test_real_hand_held_clips(shared, name, first, pixel):
    frames = frames_of(shared / "data" / "video" / "handheld" / name)[first:]
    truth = patterns.square_middles(frames, pixel) if pixel else patterns.chessboard_middles(frames)
    assert np.less(strays(frames, truth), (6, 20)).all()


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
