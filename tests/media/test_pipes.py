"""Standard input and output, in real processes."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from media_files import read_video, refusal, write_video
from PIL import Image

pytestmark = pytest.mark.usefixtures("elsewhere")
ARCOLOR, COLOURS = (sys.executable, "-m", "arcolor"), [(200, 60, 50), (40, 160, 90), (70, 80, 220)]


@pytest.fixture(autouse=True)
def _inputs(elsewhere):
    Image.new("RGBA", (161, 121)).save("nothing.png")
    write_video("in.mkv", [np.full((121, 161, 3), each, np.uint8) for each in COLOURS], rate=25)


@pytest.mark.parametrize("command", [("composite", "-", "nothing.png"), ("demo", "--headless", "--source", "-")])
def test_from_pipe_to_pipe(command):
    done = subprocess.run(
        [*ARCOLOR, *command, "-o", "-"], input=Path("in.mkv").read_bytes(), capture_output=True, check=True
    )
    Path("out.y4m").write_bytes(done.stdout)
    frames, times = read_video("out.y4m")
    assert np.abs(frames[:, 2, 2] - np.array(COLOURS)).max() <= 2
    assert times == pytest.approx([0, 0.04, 0.08])


def test_a_closed_pipe_ends_the_run_quietly():
    command = [*ARCOLOR, "composite", "nothing.png", "nothing.png", "--method", "none", "--frames", "9999", "-o", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(9) == b"YUV4MPEG2"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_what_a_pipe_cannot_hold_is_refused(capfd):
    assert "alpha" in refusal(capfd, "composite", "in.mkv", "nothing.png", "--matched-only", "-o", "-")


@pytest.mark.skipif(sys.platform == "win32", reason="a signal there simply ends the process")
@pytest.mark.parametrize(
    "command", [("composite", "in.mkv", "nothing.png"), ("demo", "--headless", "--source", "in.mkv")]
)
def test_a_signal_ends_a_run_whose_reader_has_paused(command):
    write_video("in.mkv", [np.full((121, 161, 3), 90, np.uint8)] * 40)
    with subprocess.Popen([*ARCOLOR, *command, "-o", "-"], stdout=subprocess.PIPE) as process:
        process.stdout.read(40_000)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        process.terminate()
        assert process.wait(20) in (0, 130)


@pytest.mark.skipif(sys.platform == "win32", reason="a signal there simply ends the process")
def test_a_signal_keeps_the_recording_of_a_stream_that_has_stalled():
    command = [*ARCOLOR, "demo", "--headless", "--source", "-", "-o", "out.mp4"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        process.stdin.write(b"YUV4MPEG2 W64 H48 F25:1 C420jpeg\n" + (b"FRAME\n" + b"\x80" * 4608) * 40)
        process.stdin.flush()
        while not list(Path().glob(".arcolor-*/.arcolor-*")):  # Until it is recording.
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1.5)
        process.terminate()
        assert process.wait(20) == 0
    assert len(read_video("out.mp4")[0]) > 0


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the size of files")
@pytest.mark.parametrize(
    ("command", "named"),
    [(("demo", "--headless", "--source", "in.mkv"), "write out.mp4"), (("composite", "-", "nothing.png"), "TMPDIR")],
)
def test_a_full_disk_is_named(command, named):
    write_video("in.mkv", list(np.random.default_rng(0).integers(0, 256, (6, 121, 161, 3), np.uint8)))
    limited = ["sh", "-c", 'ulimit -f 8; exec "$@"', "sh", *ARCOLOR, *command, "-o", "out.mp4"]
    quiet = os.environ | {"MESA_SHADER_CACHE_DISABLE": "true"}
    done = subprocess.run(limited, input=Path("in.mkv").read_bytes(), capture_output=True, env=quiet)
    assert (done.returncode, named in done.stderr.decode()) == (1, True), done.stderr


def test_a_size_that_the_encoder_cannot_take_is_named(capfd):
    Image.new("RGBA", (16384, 16)).save("strip.png")
    assert "16384x16" in refusal(capfd, "composite", "strip.png", "strip.png", "--codec", "hevc", "-o", "out.mp4")
