"""Standard input and output, in real processes."""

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
