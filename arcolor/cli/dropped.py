"""Tells what a file that was dropped on the demo's window is, and reads it as the flag for that would."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from arcolor import ar
from arcolor.ar.stage import models
from arcolor.ar.stage.placement import FLAT
from arcolor.cli import staging
from arcolor.demo.opening import Opened, Progress
from arcolor.errors import ArgumentError
from arcolor.media.live.sources import Playback
from arcolor.media.opening import open_clip
from arcolor.media.picture import Reading


def open_dropped(arguments: Namespace, path: Path, progress: Progress) -> Opened:
    """A picture is a panorama if it holds linear light, or is twice as wide as it is high."""
    if path.suffix.lower() in models.SUFFIXES:
        model = staging.loaded(path)
        if arguments.height and np.ptp(model.shape().positions[:, 2]) < FLAT:  # Drawing it would end the demo.
            raise ArgumentError(f"{path} is flat, so --height cannot size it.")
        return Opened(model=staging.within_budget(model, arguments, progress))
    clip = open_clip(path, Reading(quick=True))
    if clip.is_still and (clip.first.linear or clip.first.size[0] == 2 * clip.first.size[1]):
        return Opened(surroundings=ar.Surroundings(path, arguments.window))
    return Opened(source=Playback(clip, survives_damage=True))
