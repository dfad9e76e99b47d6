"""A tracker that analyses in a process of its own."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from room_shots import walked

from arcolor import ArcolorError, ar


def test_it_gives_the_same_estimates_and_errors_and_says_when_its_process_has_died():
    frames = walked(14)[1]
    frames += [each[::2, ::2] for each in frames[:2]]
    with ar.Tracker(process=True) as there, ar.Tracker() as here:
        for number, frame in enumerate(frames):
            for tracker in (there, here) if number == 6 else ():
                tracker.place((9000, 5))
                with pytest.raises(ArcolorError, match="9000,5 is outside"):
                    tracker.update(frame)
                tracker.place((200, 250))
                tracker.refer_to(frames[0])
            theirs, ours = (each.update(frame) for each in (there, here))
            np.testing.assert_allclose(theirs.pose, ours.pose, atol=1e-9)
            assert (theirs.state, theirs.match.gains) == (ours.state, pytest.approx(ours.match.gains))
        there._analyser._child.kill()
        for _ in range(2):
            with pytest.raises(ArcolorError, match="process has ended"):
                there.update(frame)


@pytest.mark.skipif(sys.platform != "linux", reason="looks in /proc")
def test_it_needs_no_main_guard_and_ends_with_its_parent(tmp_path):
    (tmp_path / "host.py").write_text(
        "import os, numpy\nfrom arcolor import ar\ntracker = ar.Tracker(process=True)\n"
        "tracker.update(numpy.zeros((48, 64, 3), 'u1'))\nprint(tracker._analyser._child.pid, flush=True)\nos._exit(1)"
    )
    child = int(subprocess.run([sys.executable, tmp_path / "host.py"], stdout=subprocess.PIPE).stdout)

    def is_running():
        try:
            return ") Z" not in Path(f"/proc/{child}/stat").read_text()
        except OSError:
            return False

    for _ in range(600):
        time.sleep(0.05 * is_running())
    assert not is_running()
