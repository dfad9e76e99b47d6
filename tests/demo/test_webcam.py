"""The demo on a laptop: cameras that are slow, stall, or show no colour, a small screen, and a trackpad."""

import itertools
import time
from fractions import Fraction
from pathlib import Path

import cv2
import numpy as np
import pytest
import stand_in_camera
from media_files import read_video, refusal, run
from PIL import Image
from scenes import photo
from stand_in_camera import Device, plug_in
from windows import needs_x11, running

from arcolor.cli import demo, doctor, main
from arcolor.demo import player
from arcolor.demo.pacing import WheelLimiter
from arcolor.media.live.webcam import Webcam

pytestmark = pytest.mark.usefixtures("elsewhere")
WISHES = (1280, 720), Fraction(60)
COLOUR = photo("rocket")
GREY = COLOUR[..., :1].repeat(3, axis=2)


def test_a_webcam_keeps_only_its_newest_frame_and_its_own_size(monkeypatch):
    frames = [np.full((4, 6, 3), (number, 0, 0), np.uint8) for number in range(50)]
    plug_in(monkeypatch, {0: (device := Device([None, None, *frames[:20], None, *frames[20:]]))})
    camera = Webcam(0, *WISHES)
    assert device.exhausted.wait(10)
    assert (camera.size, camera.rate) == ((6, 4), 30)
    assert [device.asked[each] for each in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FPS)] == [1280, 60]
    assert next(camera.frames()).pixels[0, 0].tolist() == [0, 0, 49]
    camera.close()
    assert device.released.wait(10)


@pytest.mark.parametrize(("opens", "message"), [(False, "is missing or busy"), (True, "another program may be using")])
def test_a_missing_or_busy_webcam(monkeypatch, capfd, opens, message):
    plug_in(monkeypatch, {2: (device := Device([], opens=opens))})
    assert message in refusal(capfd, "demo", "--headless", "--source", "2")
    assert device.released.wait(10)


def test_an_unplugged_webcam_is_an_error_that_keeps_the_recording(monkeypatch, capsys):
    plug_in(monkeypatch, {0: Device([COLOUR] * 5)})
    monkeypatch.setattr(player, "_GIVING_UP", 0.3)
    assert main(["demo", "--headless", "-o", "out.mp4"]) == 1
    assert "unplugged" in capsys.readouterr().err
    assert read_video("out.mp4")[0].shape[1:] == (130, 200, 3)


def test_it_carries_on_after_a_stall_and_records_by_the_clock(monkeypatch, capsys):
    """The camera gives a third of the rate that is assumed, so counting frames would take three times as long."""

    def script():
        yield COLOUR
        while "sending no frames" not in capsys.readouterr().err:
            yield None
        yield from itertools.repeat(COLOUR)

    plug_in(monkeypatch, {0: Device(script(), period=0.1)})
    monkeypatch.setattr(demo, "_UNATTENDED_SECONDS", 1.5)
    monkeypatch.setattr(player, "_WORTH_TELLING", 0.4)
    run("demo", "--headless", "-o", "out.mp4")
    seconds = read_video("out.mp4")[1]
    assert seconds[1] > 0.4
    assert 2 < len(seconds) < 20


def test_it_prefers_colour_and_goes_on_to_the_next_camera_unstretched(monkeypatch):
    tall = np.full((130, 100, 3), (0, 0, 200), np.uint8)
    frames = {0: GREY, 2: COLOUR, 5: tall}
    plug_in(monkeypatch, {index: Device(itertools.repeat(each), 0.01) for index, each in frames.items()})
    monkeypatch.setattr("arcolor.media.live.cameras._GUESSED", 6)
    camera = Webcam(None, *WISHES)
    assert camera.name.number == 2
    camera.switch()
    shown = next(camera.frames()).pixels
    assert (shown[65, [45, 55, 145, 155], 0] == [0, 200, 200, 0]).all()
    camera.switch()
    assert camera.name.number == 0
    camera.close()


@pytest.mark.parametrize(
    ("first", "second", "chosen"),
    [
        ([0 * COLOUR], [COLOUR], 1),
        ([0.03], [COLOUR], 1),
        ([0 * COLOUR] * 3 + [COLOUR], [COLOUR], 0),
        ([0 * COLOUR], [0.03], 0),
    ],
    ids=["black", "silent", "waking", "no better one"],
)
def test_a_camera_that_shows_nothing_is_passed_over(monkeypatch, first, second, chosen):
    devices = [Device(itertools.islice(itertools.cycle(each), 60), 0.02) for each in (first, second)]
    plug_in(monkeypatch, dict(enumerate(devices)))
    monkeypatch.setattr("arcolor.media.live.capture._FIRST_FRAME", 0.25)
    monkeypatch.setattr("arcolor.media.live.capture._WAKING", 0.5)
    (camera := Webcam(None, *WISHES)).close()
    assert camera.name.number == chosen


def test_doctor_names_the_cameras_and_infrared_is_passed_over(monkeypatch):
    for number, (name, node) in enumerate(itertools.product(("HP IR Camera", "HP HD Camera"), "01")):
        Path(f"video{number}").mkdir()
        Path(f"video{number}/name").write_text(name + "\n")
        Path(f"video{number}/index").write_text(node + "\n")
    plug_in(monkeypatch, {index: Device(itertools.repeat(0 * COLOUR), 0.01) for index in (0, 2)}, Path())
    assert doctor._cameras().splitlines() == [
        "--source 0: HP IR Camera, 200x130 at 30 fps, with no colour",
        "--source 2: HP HD Camera, 200x130 at 30 fps",
    ]
    (camera := Webcam(None, *WISHES)).close()
    assert camera.name.number == 2


def test_a_swipe_sizes_the_object_as_a_few_clicks_of_a_wheel_do():
    swipe, wheel = WheelLimiter(), WheelLimiter()
    assert 4 < sum(swipe.admit(2, frame / 30) for frame in range(15)) < 8
    assert sum(wheel.admit(-1, click / 5) for click in range(15)) == -15


@needs_x11
def test_the_window_answers_while_the_camera_is_silent_and_shows_it_when_it_wakes(screen, tmp_path):
    arguments = [stand_in_camera.__file__, "demo", "--size", "640x360", "-o", "out.mp4"]
    with running(arguments, screen, tmp_path) as shown:
        window = shown.window("arcolor: auto")
        shown.until(lambda: shown.picture(window)[:40].max() > 200, "the notice")
        shown.press(window, "M", "y", "0")
        shown.window("arcolor: fit")
        Path("go").touch()
        mirrored = photo("coffee", (640, 360))[:40, ::-1][:, 300:].astype(int)
        shown.until(lambda: np.abs(shown.picture(window)[:40, 300:] - mirrored).max() == 0, "the mirrored camera")
        time.sleep(0.2)
        shown.press(window, "Escape")
        assert shown.process.wait(30) == 0
        assert "sending no frames" in shown.process.stderr.read()
    assert np.abs(read_video("out.mp4")[0][0, :40] - photo("coffee", (640, 360))[:40].astype(int)).mean() < 4


@needs_x11
def test_the_window_fits_a_scaled_screen(screen, tmp_path):
    Image.fromarray(photo("coffee", (1280, 720))).save("wide.png")
    scaled = "import glfw; f = glfw.create_window; glfw.create_window = lambda w, h, *a: f(w * 3 // 2, h * 3 // 2, *a)"
    arguments = ["-c", f"{scaled}; from arcolor.cli import start; start()", "demo", "--source", "wide.png"]
    with running(arguments, screen, tmp_path) as shown:
        height, width = shown.picture(shown.window("arcolor: auto")).shape[:2]
    assert 1000 < width <= 1400
    assert width / height == pytest.approx(16 / 9, abs=0.01)
