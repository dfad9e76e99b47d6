"""`arcolor demo`: headless, through a stand-in for the webcam, and in a real window."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from scenes import photo
from windows import needs_x11, running

from arcolor.cli import main
from arcolor.resources import ASSETS

COFFEE = str(ASSETS / "photos" / "coffee.png")


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def frames_of(path):
    capture, frames = cv2.VideoCapture(str(path)), []
    while (frame := capture.read()[1]) is not None:
        frames.append(frame[..., ::-1].astype(int))
    return frames


@pytest.fixture
def webcam(monkeypatch):
    """webcam(n) plugs in a device that gives n frames and, like many, does not know its rate."""
    real_capture = cv2.VideoCapture

    def plug_in(count):
        frames = iter([photo("rocket")[..., ::-1].copy()] * count)

        class Device:
            def read(self):
                frame = next(frames, None)
                return frame is not None, frame

            def get(self, _):
                return -1.0

            def release(self):
                pass

        monkeypatch.setattr(cv2, "VideoCapture", lambda name: Device() if name == 0 else real_capture(name))

    return plug_in


def test_a_still_gets_a_turning_matched_sphereflake():
    pictures = {}
    for method, frames in (("none", "1"), ("none", "20"), ("auto", "1")):
        assert (
            main(["demo", "--headless", "--source", COFFEE, "--method", method, "--frames", frames, "-o", "a.png"]) == 0
        )
        pictures[method, frames] = cv2.imread("a.png")[..., ::-1].astype(int)
    plain, later, matched = pictures.values()
    np.testing.assert_array_equal(matched[:, :100], photo("coffee", (600, 400))[:, :100])
    flake = (plain != photo("coffee", (600, 400))).any(axis=2)
    assert 0.1 < flake.mean() < 0.4
    assert np.abs(later - plain)[flake].mean() > 10
    assert (matched - plain)[flake].mean(axis=0) @ (1, 0, -1) > 30


def test_with_no_webcam_it_says_so_and_plays_the_bundled_footage(webcam, capsys):
    webcam(0)
    assert main(["demo", "--headless", "--frames", "4", "-o", "out.mp4"]) == 0
    assert "no webcam" in capsys.readouterr().err
    recorded, original = frames_of("out.mp4"), cv2.VideoCapture(str(ASSETS / "box.mp4")).read()[1][..., ::-1]
    assert len(recorded) == 4
    assert np.abs(recorded[0] - original)[:, :100].mean() < 6


def test_an_unplugged_webcam_is_an_error_that_keeps_the_recording(webcam, capsys):
    webcam(5)
    assert main(["demo", "--headless", "-o", "out.avi"]) == 1
    assert "unplugged" in capsys.readouterr().err
    assert len(frames_of("out.avi")) == 5


def test_a_video_is_recorded_once_or_looped_to_length():
    main(["demo", "--headless", "--source", COFFEE, "--frames", "3", "-o", "clip.avi"])
    for extra, count in (([], 3), (["--frames", "8"], 8)):
        assert main(["demo", "--headless", "--source", "clip.avi", "-o", "out.mp4", *extra]) == 0
        assert len(frames_of("out.mp4")) == count


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a screen")
def test_with_no_screen_it_records_beside_earlier_recordings():
    Path("arcolor-demo.mp4").write_text("precious")
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and "XDG" not in key}
    command = [sys.executable, "-m", "arcolor", "demo", "--source", COFFEE, "--frames", "2"]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "no screen" in run.stderr
    assert "arcolor-demo-2.mp4" in run.stderr
    assert len(frames_of("arcolor-demo-2.mp4")) == 2
    assert Path("arcolor-demo.mp4").read_text() == "precious"


@needs_x11
@pytest.mark.parametrize("ending", ["Escape", "Ctrl-C"])
def test_the_window(screen, tmp_path, ending):
    camera = photo("coffee", (600, 400)).astype(int)
    with running(["-m", "arcolor", "demo", "--source", COFFEE, "-o", "out.mp4"], screen, tmp_path) as demo:
        window = demo.window("arcolor: auto")
        demo.until(lambda: np.abs(demo.picture(window) - camera)[:, :100].max() <= 1, "the photograph")
        assert np.abs(demo.picture(window) - camera)[100:300, 200:400].mean() > 20

        def letterboxed():
            picture = demo.picture(window)
            return (
                picture.shape[1] == 1000
                and not picture[:, :200].any()
                and np.abs(picture[:, 200:300] - camera[:, :100]).max() <= 1
            )

        demo.xdotool("windowsize", window, 1000, 400)
        demo.until(letterboxed, "the photograph between bars")
        demo.press(window, "m")
        demo.window("arcolor: none")
        demo.press(window, "Escape") if ending == "Escape" else demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(30) == 0
    assert len(frames_of("out.mp4")) > 2
