"""Markers, lenses and poses, on footage whose true poses are known."""

import re
from pathlib import Path

import cv2
import numpy as np
import pytest
from footage import BENT, LENS, SIZE, Located, film, looking, markers, spot
from media_files import read_video, run
from PIL import Image

from arcolor import ar
from arcolor.ar.analysis.geometry.markers import printed_sheet
from arcolor.ar.analysis.geometry.markers.detection import FAMILIES, Detector, marker_cells
from arcolor.ar.calibration import Calibration

SCATTERED = {3: (40, 40, 144), 7: (600, 60, 120), 12: (80, 400, 160), 21: (560, 380, 144), 30: (330, 240, 120)}
PATH = [looking(60 - 1.5 * step, 3 * step, 7 + 0.05 * step, (0.03 * step, 0)) for step in range(14)]


def degrees_between(first, second):
    return np.degrees(np.arccos(min(first.rotation[:, 2] @ second.rotation[:, 2], 1)))


def slide(trackings, truths, lens=LENS):
    """How far the object's foot strays, in pixels, from the point of the ground that it first stood on."""
    foot = truths[0].on_ground(trackings[0].spot.pose.position)
    pairs = zip(trackings, truths, strict=True)
    return max(
        np.linalg.norm(spot(lens, each.spot.pose, (0, 0, 0)) - spot(lens, true, (*foot, 0))) for each, true in pairs
    )


@pytest.mark.parametrize(("paper", "width", "points"), [("a4", 297, "841.[89]"), ("Letter", 279.4, "792")])
def test_the_printed_sheet_is_found_where_it_lies(elsewhere, paper, width, points):
    run("marker", "-o", "sheet.png", "--paper", paper)
    run("marker", "-o", "sheet.pdf", "--paper", paper)
    assert re.search(rf"MediaBox \[ 0 0 {points}", Path("sheet.pdf").read_text("latin-1"))
    page, truth = np.asarray(Image.open("sheet.png").reduce(4)), looking(40, 200)
    tracking = Located(BENT).track(film(page, width / printed_sheet.RADIUS, truth, BENT))
    assert str(tracking) == "arcolor sheet"
    for point in ((0, 0, 0), (1, 1, 0), (0, 0, 1.5)):
        assert np.linalg.norm(spot(BENT, tracking.spot.pose, point) - spot(BENT, truth, point)) < 1


@pytest.mark.parametrize("name", ["DICT_4X4_50", "DICT_ARUCO_ORIGINAL", "DICT_APRILTAG_36h11"])
def test_any_markers_of_any_sizes_hold_the_object_still_as_they_come_and_go(name):
    tracker, trackings = Located(LENS), []
    for step, truth in enumerate(PATH):
        hidden = (30,) if step < 2 else (3, 7) if 6 <= step < 9 else (12, 21, 3) if step >= 11 else ()
        page = markers({number: place for number, place in SCATTERED.items() if number not in hidden}, name)
        trackings.append(tracker.track(film(page, 5.5, truth, seed=step)))
    assert len({each.board for each in trackings}) == 1
    assert len(trackings[-1].board.markers) == 5
    assert slide(trackings, PATH) < 2
    assert max(degrees_between(each.spot.pose, truth) for each, truth in zip(trackings, PATH, strict=True)) < 3


def test_one_small_marker_neither_flips_nor_trembles():
    page, truth, tracker = markers({5: (340, 240, 120)}), looking(55, 20, 8), Located(LENS)
    clean = film(page, 5.5, truth)
    noises = np.random.default_rng(0).normal(0, 5, (40, *clean.shape[:2], 1))
    poses = [tracker.track((clean + each).clip(0, 255).astype(np.uint8)).spot.pose for each in noises]
    assert max(degrees_between(pose, truth) for pose in poses) < 5
    assert np.abs(np.diff([spot(LENS, pose, (0, 0, 1.5)) for pose in poses], axis=0)).max() < 0.5


def test_it_rides_out_blur_and_darkness_and_comes_back_to_the_same_place():
    tracker, page = Located(LENS), markers(SCATTERED)
    frames = [film(page, 5.5, truth) for truth in PATH[:8]]
    frames[4:7] = [
        cv2.GaussianBlur(frame, (0, 0), sigma) for frame, sigma in zip(frames[4:7], (4.5, 5, 5), strict=True)
    ]
    trackings = [tracker.track(frame) for frame in frames]
    assert [each.seen > 0 for each in trackings] == [True] * 4 + [False] * 3 + [True]
    assert slide(trackings, PATH[:8]) < 3

    dark = [tracker.track(np.zeros_like(frames[0])) for _ in range(25)]
    assert slide([trackings[0], dark[10]], [PATH[0], PATH[7]]) < 1.5
    assert str(dark[10]) == "markers lost, coasting"
    assert str(dark[-1]) == "lost"
    elsewhere = looking(35, 170)
    assert slide([trackings[0], tracker.track(film(page, 5.5, elsewhere))], [PATH[0], elsewhere]) < 1.5


def test_a_marker_that_is_moved_does_not_drag_the_object():
    tracker = Located(LENS)
    pages = [markers(SCATTERED)] * 2 + [markers(SCATTERED | {7: (500, 40, 120)})] * 3
    assert slide([tracker.track(film(page, 5.5, PATH[0])) for page in pages], PATH[:1] * 5) < 1


def test_a_sliver_is_not_taken_for_a_marker():
    frame = np.full((*SIZE[::-1], 3), 200, np.uint8)
    frame[100:111, 100:135] = cv2.resize(marker_cells("DICT_ARUCO_ORIGINAL", 1023), (35, 11), interpolation=6)[
        ..., None
    ]
    assert Detector(["DICT_ARUCO_ORIGINAL"]).detect(frame[..., 0]).corners
    assert not Located(LENS).track(frame).board


def test_a_named_dictionary_is_the_only_one():
    frame = film(markers(SCATTERED), 5.5, PATH[0])
    assert str(Located(LENS, "DICT_6X6_50").track(frame)) == "5 of DICT_6X6_50"
    assert not Located(LENS, "DICT_7X7_50").track(frame).board


@pytest.mark.parametrize("calibrated", [True, False])
@pytest.mark.slow
def test_real_hand_held_footage(shared, calibrated):
    """The reference is the homography of the board's published layout, which the tracker never sees."""
    video = shared / "data" / "video"
    lens = Calibration.read(video / "aruco_chessboard_intrinsics.yml").lens((640, 480))
    layout = cv2.FileStorage((video / "aruco_chessboard_layout.yml").read_text("utf-8"), cv2.FILE_STORAGE_MEMORY)
    nodes = [layout.getNode("aruco_bc_markers").at(index) for index in range(18)]
    places = {
        int(node.getNode("id").real()): [[node.getNode("corners").at(i).at(j).real() for j in (0, 1)] for i in range(4)]
        for node in nodes
    }
    detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_ARUCO_ORIGINAL))
    used = lens if calibrated else lens.guess(lens.size)
    tracker, feet, frames = Located(used), [], read_video(video / "aruco_chessboard.avi")[0]
    followed = 0
    for frame in frames:
        tracking, (corners, ids, _) = tracker.track(frame), detector.detectMarkers(frame)
        followed += bool(tracking.board)
        if tracking.board and len(corners) > 3:
            board = np.concatenate([places[number] for number in ids.ravel()])
            homography = cv2.findHomography(lens.rays(np.reshape(corners, (-1, 2)))[:, :2], board)[0]
            foot = homography @ lens.rays(spot(used, tracking.spot.pose, (0, 0, 0)))
            feet.append(foot[:2] / foot[2])
    metres = np.linalg.norm(feet - np.median(feet, axis=0), axis=1)
    assert followed >= 0.95 * len(frames)
    assert metres.max() < 0.002  # About three pixels.


def test_a_mirrored_sheet_is_followed_as_its_mirror_image():
    truth, page = looking(45, 30), printed_sheet.artwork(printed_sheet.PAPERS["a4"], 3)
    tracking = Located(LENS).track(film(page, 297 / printed_sheet.RADIUS, truth)[:, ::-1].copy())
    assert str(tracking) == "arcolor sheet, mirrored"
    for x, y, z in ((0, 0, 0), (1, 1, 0), (0, 0, 1.5)):
        mirrored = spot(LENS, truth, (x, y, z)) * (-1, 1) + (SIZE[0] - 1, 0)
        assert np.linalg.norm(spot(LENS, tracking.spot.pose, (-x, y, z)) - mirrored) < 1


def framed(*drawings):
    """Light shapes on dark squares, each drawn in cells."""
    page = np.full((600, 800, 3), 225, np.uint8)
    for index, drawing in enumerate(drawings):
        cells = np.pad([[235 if each == "#" else 20 for each in row] for row in drawing.split()], 1, constant_values=20)
        square = cv2.resize(cells.astype(np.uint8), (168, 168), interpolation=cv2.INTER_NEAREST)
        page[200:368, 60 + 240 * index : 228 + 240 * index] = square[..., None]
    return page


@pytest.mark.parametrize(
    "drawings",
    [
        ["#.... " * 5],
        ["#.### " * 5, ".#..# " * 5, ".###. " * 5],
        ["#.... #.... #.... #.... #.###", ".###. .###. .###. .###. #...."],
    ],
    ids=["a lit gap", "window frames", "keys"],
)
def test_plain_shapes_that_read_as_codes_are_no_markers(drawings):
    frame = film(framed(*drawings), 6.5, looking(70))
    assert len(Detector(FAMILIES).detect(frame[..., 0]).corners) == len(drawings)
    assert not Located(LENS).track(frame).board


def cut_out(margin, *lefts, desk=(70, 150, 90), is_negative=False):
    """Marker 23 on a desk, with so many cells of paper around it."""
    page = np.full((600, 800, 3), desk, np.uint8)
    cells = np.pad(
        marker_cells("DICT_6X6_250", 23).repeat(24, 0).repeat(24, 1), round(24 * margin), constant_values=255
    )
    for left in lefts:
        page[180 : 180 + len(cells), left : left + len(cells)] = (255 - cells if is_negative else cells)[..., None]
    return film(page, 6, looking())


@pytest.mark.parametrize(
    "frame",
    [
        lambda: cut_out(0.25, 300, desk=(70, 45, 30)),
        lambda: cut_out(1, 100, 450),
        lambda: cut_out(1, 300, is_negative=True),
    ],
    ids=["thin margin", "twice", "white on black"],
)
def test_markers_as_people_print_them(frame):
    tracker = Located(LENS)
    found = [tracker.track(frame()) for _ in range(3)]
    assert {each.state for each in found} == {"markers"}
    assert degrees_between(found[-1].spot.pose, looking()) < 4


def test_a_thin_margin_gives_the_object_none_of_the_desks_colour(elsewhere):
    Image.fromarray(cut_out(0.3, 300)).save("desk.png")
    for method in ("none", "auto"):
        run(
            "demo",
            "--headless",
            "--source",
            "desk.png",
            "--scale",
            0.6,
            "--grain",
            0,
            "--method",
            method,
            "-o",
            f"{method}.png",
        )
    plain, matched = (np.array(Image.open(f"{each}.png"), int) for each in ("none", "auto"))
    is_china = (plain.min(axis=2) > 170) & (plain != cut_out(0.3, 300)).all(axis=2) & (np.ptp(plain, axis=2) < 6)
    assert is_china.sum() > 300
    assert np.ptp(np.median(matched[is_china], axis=0)) < 8


@pytest.mark.parametrize("margin", [0.3, 1])
def test_a_photographed_marker_on_a_red_desk_gives_the_colour_of_its_own_paper(margin):
    """A camera blurs chroma more than luma, so the desk tints a thin margin."""
    ycrcb = cv2.cvtColor(cv2.GaussianBlur(cut_out(margin, 300, desk=(190, 50, 40)), (0, 0), 0.9), cv2.COLOR_RGB2YCrCb)
    ycrcb[..., 1:] = cv2.GaussianBlur(ycrcb[..., 1:], (0, 0), 2)
    frame = cv2.cvtColor(ycrcb, cv2.COLOR_YCrCb2RGB)
    with ar.Tracker() as tracker:
        live = tracker.update(frame)
    assert not len(live.ground.outline)
    for estimate in (live, *ar.solve([frame])):
        assert np.ptp(np.log2(estimate.match.gains)) < 0.15
