"""The window's controls, under real mouse events, and the geometry of handling the object."""

import os
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from conftest import ROOT
from gltf_files import Gltf
from hypothesis import given
from hypothesis import strategies as st
from media_files import read_video, write_video
from PIL import Image
from windows import needs_x11, running

from arcolor import ArcolorError, ar
from arcolor.ar.estimate import Spot
from arcolor.ar.lens import Lens, Pose
from arcolor.ar.stage.objects import cup
from arcolor.cli.dropped import open_dropped
from arcolor.cli.parser import make_parser
from arcolor.demo.handling import Handle, as_it_looked
from arcolor.demo.hints import Hints
from arcolor.demo.settings import Settings

pytestmark = pytest.mark.usefixtures("elsewhere")
LENS, CUP, DESK = Lens.guess((640, 480)), cup(), (150, 200, 150)
SPOT = Spot(Pose.facing(np.array([0, -np.cos(0.6), -np.sin(0.6)]), np.array([0, 0.5, 9.0])))
ESTIMATE = ar.Estimate(LENS, SPOT)
ON_A_DESK = "demo", "--source", "desk.png", "--grain", 0, "--place", "200,300", "--scale", 0.6


def bounds(placement, spot=SPOT):
    return ar.Bounds(placement.of(spot, CUP, 1), CUP.shape().positions)


def dragged(start, end):
    handle = Handle(settings := Settings())
    handle.look_at(ESTIMATE, bounds(settings.placement))
    handle.press(LENS.project(SPOT.pose, np.array(start, float)), names_white=False)
    request = handle.release(LENS.project(SPOT.pose, np.array(end, float)))
    return settings.placement, request


@given(st.floats(-3, 3), st.floats(1, 3))
def test_the_object_follows_the_pointer_along_its_surface(x, y):
    placement, request = dragged((0, 0), (x, y))
    assert placement.offset == pytest.approx((x, y), abs=1e-3)
    assert (placement.turn, request.kind) == (0, "settle")


@given(st.floats(20, 170), st.sampled_from((-1, 1)))
def test_the_ring_turns_with_the_pointer(degrees, sign):
    radius, angle = 1.25 * np.hypot(*CUP.shape().positions[:, :2].T).max(), np.radians(sign * degrees)
    placement, request = dragged((0, -radius), (radius * np.sin(angle), -radius * np.cos(angle)))
    assert (placement.turn, placement.offset, request) == (pytest.approx(sign * degrees, abs=0.01), (0, 0), None)


def test_on_its_new_spot_it_looks_as_it_did():
    before = bounds(placement := ar.Placement(40, offset=(2, 1)))
    rotation = SPOT.pose.rotation @ cv2.Rodrigues(np.array([0, 0, 0.7]))[0]
    spot = Spot(Pose(rotation, before.pose.position * 1.3), scale=0.6)
    placement = placement._replace(offset=(0, 0))
    after = bounds(as_it_looked(placement, before, bounds(placement, spot)), spot)
    np.testing.assert_allclose(after.pose.homography, before.pose.homography, atol=1e-9)


def test_one_hint_at_a_time_goes_when_it_is_followed():
    hints, settings = Hints(), Settings()
    assert hints.current(settings, ar.Estimate(LENS, SPOT, sees_surface=False), None) == "Point the camera at a table"
    assert hints.current(settings, ar.Estimate(LENS, None, "lost"), None).startswith("Lost the table")
    for lesson, word in (("move", "move"), ("turn", "ring"), ("size", "Scroll")):
        assert word in hints.current(settings, ESTIMATE, None)
        hints.learned(lesson)
    assert not hints.current(settings, ESTIMATE, None)


def middle_of(mask):
    return np.argwhere(mask).mean(axis=0)[::-1] if mask.sum() > 50 else np.full(2, np.inf)


def band(picture):
    """The cup's blue one, above the bar."""
    red, green, blue = picture[:420].astype(int).transpose(2, 0, 1)
    return (blue > red + 25) & (blue > green)


def buttons(picture):
    """The middles of those in the bar, which are paler than it is."""
    row = picture[-17].astype(int).sum(axis=1)
    edges = np.flatnonzero(np.diff((row > np.min(row) + 30).astype(int))) + 1
    return [((left + right) / 2, len(picture) - 26) for left, right in edges[1:-1].reshape(-1, 2)]


@needs_x11
def test_dragging_the_bar_and_a_clean_picture(screen, tmp_path):
    Image.new("RGB", (640, 480), DESK).save("desk.png")
    with running(["-m", "arcolor", *ON_A_DESK], screen, tmp_path) as demo:
        window = demo.window("arcolor: auto")

        def sees(what, condition):
            demo.until(lambda: condition(demo.picture(window)), what)
            return demo.picture(window)

        first = sees("the cup", lambda shown: abs(middle_of(band(shown))[0] - 200) < 15)
        start, area = middle_of(band(first)), band(first).sum()
        demo.drag(window, start, start + 50, start + np.array([240, 0]))
        sees("it moved", lambda shown: np.abs(middle_of(band(shown)) - start - (240, 0)).max() < 20)
        demo.press(window, "0")
        clean = sees("no bar", lambda shown: (shown[-40:] == DESK).all() and (shown[:60] == DESK).all())
        assert band(clean).sum() == pytest.approx(area, rel=0.2)

        demo.press(window, "0")
        _, _, compare, _, _, screenshot, record, settings = buttons(sees("it", lambda shown: len(buttons(shown)) == 8))
        demo.click(window, *screenshot)
        demo.until(Path("arcolor-demo.png").exists, "the screenshot")
        demo.click(window, *record)
        sees("the red button", lambda shown: shown[-17, int(record[0]), 0] > 180)
        demo.click(window, *compare)
        sees("the divider through the cup", lambda shown: (shown[150, 420:460] == 255).all(axis=1).any())
        demo.click(window, *settings)
        sees("the panel", lambda shown: shown[200:400, 500:620].mean() < 90)
        demo.press(window, "Return")
        assert (
            sees("full screen", lambda shown: shown.shape[0] == 1000 and shown[-1, 700].any())[-40:, 700] == DESK
        ).all()
        demo.press(window, "Escape")
        sees("the window again", lambda shown: shown.shape[0] == 480)
        demo.press(window, "Escape", "Escape")  # The first closes the panel.
        assert demo.process.wait(30) == 0
    assert np.abs(np.asarray(Image.open("arcolor-demo.png"), int) - clean).mean() < 0.1
    assert np.abs(read_video("arcolor-demo.mp4")[0][-1] - clean.astype(int)).mean() < 3


@needs_x11
def test_dropped_files_open_and_a_bad_one_is_reported(screen, tmp_path):
    Image.new("RGB", (640, 480), DESK).save("desk.png")
    Image.new("RGB", (64, 32), (90, 90, 90)).save("panorama.png")
    write_video("clip.mkv", [np.full((90, 160, 3), (200, 120, 60), np.uint8)] * 3)
    Path("bad.glb").write_text("no model")
    Path("frames").mkdir()
    unlit = {"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 1, 1]}, "extensions": {"KHR_materials_unlit": {}}}
    (model := Gltf()).square(unlit)
    with running([ROOT / "tests/support/dropping.py", *ON_A_DESK, "--object", "fox"], screen, tmp_path) as demo:
        window = demo.window("arcolor: auto")

        def drop(name):
            Path("drop").write_bytes(os.fsencode(name))
            return next(line for line in demo.process.stderr if line.startswith("arcolor: "))

        def magenta():
            red, green, blue = demo.picture(window).astype(int).transpose(2, 0, 1)
            return (np.minimum(red, blue) > green + 60).sum() > 500

        assert "bad.glb is damaged" in drop("bad.glb")
        assert "opened panorama.png" in drop("panorama.png")
        assert "opened model.gltf" in drop(model.save())
        demo.until(magenta, "the model")
        assert "opened clip.mkv" in drop("clip.mkv")
        demo.until(lambda: np.abs(demo.picture(window)[100, 5] - np.array([200, 120, 60])).max() < 5, "the clip")
        demo.until(magenta, "the model in the clip")

        for number in range(4):
            Image.new("RGB", (160, 90), (60, 120, 200)).save(Path("frames", f"{number}.png"))
        Path("frames/2.png").write_bytes(Path("frames/2.png").read_bytes()[:60])
        assert "opened frames" in drop("frames")
        assert "Only the 2 frames before" in next(demo.process.stderr)
        assert "opened caf" in drop(model.save(os.fsdecode(b"caf\xe9.gltf")))
        demo.press(window, "h", "Escape", "m")  # Esc closes the list of keys, and nothing more.
        demo.window("arcolor: none")
        demo.until(magenta, "the model with the odd name")


def test_a_dropped_model_that_the_flags_cannot_size_is_refused_before_it_is_drawn():
    Path("mat.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n")
    with pytest.raises(ArcolorError, match=r"mat\.obj is flat"):
        open_dropped(make_parser().parse_args(["demo", "--height", "0.2"]), Path("mat.obj"), None)


@needs_x11
def test_without_the_toolkit_the_title_has_the_hint(screen, tmp_path):
    Image.new("RGB", (64, 48), DESK).save("desk.png")
    lacking = "import sys; sys.modules['slimgui'] = None; from arcolor.cli import start; start()"
    with running(["-c", lacking, "demo", "--source", "desk.png"], screen, tmp_path) as demo:
        demo.press(demo.window("arcolor: auto - .* camera"), "Escape")
        assert demo.process.wait(30) == 0


@needs_x11
def test_a_clean_window_pipes_the_composite_to_another_program(screen, tmp_path):
    Image.new("RGB", (640, 480), DESK).save("desk.png")
    command = [sys.executable, "-m", "arcolor", *map(str, ON_A_DESK), "--clean", "--frames", "3", "-o", "-"]
    Path("piped.y4m").write_bytes(subprocess.run(command, env=screen, capture_output=True, check=True).stdout)
    frames = read_video("piped.y4m")[0]
    assert len(frames) == 3
    assert abs(middle_of(band(frames[-1]))[0] - 200) < 15
    assert np.abs(frames[-1, -40:] - np.array(DESK)).max() < 4
