"""Tells markers that lie on a level surface from those on a wall. Seen square on, the two look the same."""

import numpy as np

from arcolor.ar.analysis.geometry.edges import find_segments
from arcolor.ar.analysis.geometry.mapper import Given, directed
from arcolor.ar.analysis.geometry.markers.board_tracker import Found
from arcolor.ar.analysis.geometry.up import Edges, Flat, find_up
from arcolor.arrays import Array

_SUBJECT = 0.5, 0.6  # Where people put what they film, as shares of the frame's width and height.
_NEAR = 0.3  # Of the frame's shorter side. Markers this far from the subject are half as likely to be its surface.


def lie_level(found: Found, frame: Array, given: Given, subject: Array | None) -> bool:
    """Weighs them as a flat surface, with the frame's edges and how cameras are held. `subject` is a pixel."""
    lens, normal = given.lens, found.pose.rotation[:, 2]
    if found.board.is_sheet:
        return True
    subject = np.multiply(_SUBJECT, lens.size) if subject is None else subject
    apart = np.linalg.norm(lens.project(found.pose, np.zeros(3)) - subject) / (_NEAR * min(lens.size))
    edges, markers = Edges(find_segments(frame, lens), np.eye(3)), Flat(normal, float(1 / (1 + apart**2)), 1)
    up = directed(find_up([edges], given.prior.mean, given.prior.zoom_deviation, [markers]).up, given)
    return bool(up @ normal > np.sqrt(0.5))
