"""The names that recordings take."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from media_files import read_video

from arcolor.media.live.recording import Recording, save_picture

pytestmark = pytest.mark.usefixtures("elsewhere")


def test_two_demos_that_record_at_once_keep_both_recordings():
    recordings = {level: Recording(None, (64, 48), Fraction(25)) for level in (50, 200)}
    for level, recording in recordings.items():
        recording.add(np.full((48, 64, 3), level, np.uint8), 0)
    for recording in recordings.values():
        recording.finish()
    for level, recording in recordings.items():
        assert read_video(recording.path)[0].mean() == pytest.approx(level, abs=2)


def test_a_recording_with_no_frames_takes_no_name_and_pictures_take_the_next():
    Recording(None, (64, 48), Fraction(25)).finish()
    for _ in range(2):
        save_picture(np.zeros((48, 64, 3), np.uint8))
    assert sorted(map(str, Path().iterdir())) == ["arcolor-demo-2.png", "arcolor-demo.png"]
