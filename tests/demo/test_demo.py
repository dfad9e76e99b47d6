"""`arcolor demo`: headless, through a stand-in for the webcam, and in a real window."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import av
import numpy as np
import pytest
from media_files import read_video, run, write_video
from PIL import Image
from scenes import photo
from stand_in_camera import plug_in
from windows import needs_x11, running

from arcolor.compositor.methods import METHODS
from arcolor.demo import controls
from arcolor.demo.pipeline import Choices
from arcolor.demo.settings import Settings
from arcolor.resources import ASSETS

COFFEE, DESK = (str(ASSETS / "photos" / name) for name in ("coffee.png", "markers.jpg"))
pytestmark = pytest.mark.usefixtures("elsewhere")


def test_with_no_webcam_the_bundled_footage_drifts_and_the_object_follows(monkeypatch, capsys):
    plug_in(monkeypatch, {})
    for method in ("none", "auto"):
        run("demo", "--headless", "--frames", "3", "--method", method, "-o", f"{method}.png")
    assert "no webcam" in (said := capsys.readouterr().err)
    assert "stood still in 3 of 3 frames" in said
    plain, matched = (np.asarray(Image.open(f"{name}.png"), float) for name in ("none", "auto"))
    thing = np.abs(plain - matched).max(axis=2) > 8
    assert 0.02 < thing.mean() < 0.2
    red, _, blue = matched[thing].sum(axis=0) / plain[thing].sum(axis=0)
    assert blue < 0.8 * red


def test_a_file_drops_no_frame_and_keeps_its_timing(capsys):
    write_video("clip.mkv", [np.full((48, 64, 3), level, np.uint8) for level in (50, 100, 150)], times=[0, 40, 200])
    run("demo", "--headless", "--source", "clip.mkv", "-o", "out.mp4")
    frames, seconds = read_video("out.mp4")
    np.testing.assert_allclose(frames[:, 0, 0, 0], [50, 100, 150], atol=3)
    np.testing.assert_allclose(seconds, [0, 0.04, 0.2], atol=0.001)
    assert "arcolor marker -o" in capsys.readouterr().err
    run("demo", "--headless", "--source", "clip.mkv", "-o", "out.mp4", "--frames", "8")
    np.testing.assert_allclose(read_video("out.mp4")[0][:, 0, 0, 0], ([50, 100, 150] * 3)[:8], atol=3)


def test_every_key_in_the_help_does_something():
    letters = [word for keys, _ in controls.HELP for word in keys.split() if len(word) == 1]
    for key in (*"".join(letters).lower(), " ", "left", "up"):
        settings, done = Settings(drifting=True), []
        controls.press(key, settings, Choices(METHODS), dict.fromkeys("prdz", lambda done=done: done.append(1)))
        assert done or settings != Settings(drifting=True), key


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a screen")
def test_with_no_screen_it_records_beside_earlier_recordings():
    Path("arcolor-demo.mp4").write_text("precious")
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and "XDG" not in key}
    command = [sys.executable, "-m", "arcolor", "demo", "--source", COFFEE, "--frames", "2"]
    demo = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "no screen" in demo.stderr
    assert "arcolor-demo-2.mp4" in demo.stderr
    assert len(read_video("arcolor-demo-2.mp4")[0]) == 2
    assert Path("arcolor-demo.mp4").read_text() == "precious"


@needs_x11
def test_the_window(screen, tmp_path):
    camera, thing, edge = photo("markers", (640, 480)).astype(int), np.s_[130:260, 270:390], np.s_[50:70, :]
    with running(
        ["-m", "arcolor", "demo", "--source", DESK, "--grain", "0", "--object", "sphereflake"], screen, tmp_path
    ) as demo:
        window = demo.window("arcolor: auto")

        def sees(what, condition):
            demo.until(lambda: condition(demo.picture(window).astype(int)), what)

        def apart(first, second):
            return np.abs(first - second).mean()

        sees("the desk", lambda shown: apart(shown[edge], camera[edge]) == 0)
        matched = demo.picture(window)
        assert apart(matched[thing], camera[thing]) > 30
        sees("the bar", lambda shown: apart(shown[-45:-10, 40:600], camera[-45:-10, 40:600]) > 30)
        demo.press(window, "v")
        sees("the camera alone", lambda shown: apart(shown[thing], camera[thing]) == 0)
        demo.press(window, "v", "v", "v")
        sees("the mask", lambda shown: not shown[edge].any() and shown[thing].mean() > 128)
        demo.press(window, "v", "v", "v", "space", *["e"] * 8)
        sees("a dark scene", lambda shown: 0 < shown[thing].mean() < 0.6 * matched[thing].mean())
        demo.press(window, "d")
        column = demo.until(lambda: np.flatnonzero(demo.picture(window)[edge].min(axis=(0, 2)) == 255).tolist(), "it")
        demo.drag(window, (column[0], 400), (480, 400))
        sees(
            "the divider",
            lambda shown: (
                shown[edge][:, 479:482].min(axis=(0, 2)).max() == 255
                and shown[thing].mean() > matched[thing].mean() * 0.9
            ),
        )

        demo.press(window, "n", "d", "space", "M", "r")
        demo.window("arcolor: fit")
        demo.xdotool("windowsize", window, 1000, 480)
        sees(
            "bars",
            lambda shown: not shown[edge][:, :180].any() and np.array_equal(shown[edge][:, 180:820], camera[edge]),
        )
        demo.press(window, "p", "Escape")
        assert demo.process.wait(30) == 0
    np.testing.assert_array_equal(np.asarray(Image.open("arcolor-demo.png"))[:60], camera[:60])
    assert read_video("arcolor-demo.mp4")[0].shape[1:] == camera.shape


@needs_x11
@pytest.mark.parametrize("ending", ["closing", "Ctrl-C"])
def test_any_ending_leaves_a_playable_recording(screen, tmp_path, ending):
    with running(["-m", "arcolor", "demo", "--source", COFFEE, "-o", "out.mp4"], screen, tmp_path) as demo:
        window = demo.window("arcolor: auto")
        demo.ask_to_close(window) if ending == "closing" else demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(30) == 0
    assert np.abs(read_video("out.mp4")[0][0, :60] - photo("coffee", (600, 400))[:60].astype(int)).mean() < 4


@needs_x11
def test_a_click_places_the_object_and_the_wheel_sizes_it(screen, tmp_path):
    camera = photo("coffee", (640, 480))
    Image.fromarray(camera).save("desk.png")
    with running(["-m", "arcolor", "demo", "--source", "desk.png", "--grain", "0"], screen, tmp_path) as demo:
        window = demo.window("arcolor: auto")

        def covered():
            return (np.abs(demo.picture(window).astype(int) - camera).max(axis=2) > 25)[120:280, 420:620].mean()

        demo.until(lambda: covered() < 0.1, "the desk")
        demo.xdotool("mousemove", "--window", window, 520, 230, "click", 1)
        demo.until(lambda: covered() > 0.3, "the object on its spot")
        demo.xdotool("click", "--repeat", 8, "--delay", 150, 5)
        demo.until(lambda: 0.03 < covered() < 0.2, "a smaller object")


def test_a_recording_keeps_the_clips_sound_for_as_long_as_it_lasts():
    write_video("clip.mkv", [np.full((48, 64, 3), 90, np.uint8)] * 30, sound="aac")
    lengths = []
    for flags in ((), ("--frames", 15)):
        run("demo", "--headless", "--source", "clip.mkv", *flags, "-o", "out.mkv")
        with av.open("out.mkv") as file:
            lengths.append(sum(each.samples / each.sample_rate for each in file.decode(audio=0)))
    assert lengths == pytest.approx([1, 0.5], abs=0.12)
