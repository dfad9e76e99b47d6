"""Finds a plane's tilt from the way that its picture changes.

A camera that moves keeps the plane's right angles and equal lengths. Of all normals, the true one is that for which
every view's homography does so too. A camera that only turns tells nothing, and the guess then stands.
"""

import math

import numpy as np

from arcolor.ar.lens import Pose
from arcolor.arrays import Array

# At most this many views are kept. Each costs time whenever the tilt is estimated.
_MOST_VIEWS = 60
# A view is kept if its homography differs from all the others by this share. Lower, and near copies would fill the
# list. Higher, and a gentle move would teach nothing.
_NEW_VIEW = 0.06
_NOISE = 0.015  # Of the stretch that the true normal leaves, with a lens that is only guessed.
# The views share their errors, so all of them together count as this many. More would make a wrong tilt look certain.
_EVIDENCE = 10
_DOUBT = math.radians(35)  # Of the guess.
# In each frame, the tilt moves by this share of the way to its estimate, and by this angle at most. Faster, and the
# object would be seen to tip.
_EASE, _FASTEST = 0.15, math.radians(2)


class Tilt:
    def __init__(self, guess: Pose) -> None:
        """Of the ground at the spot, as the first view has it."""
        self.normal = self._guess = self._best = guess.rotation[:, 2]
        self._foot, self._ray = guess.position, _unit(guess.position)
        self._heading = Pose.facing(self.normal, self._foot).rotation.T @ guess.rotation
        self._metrics: list[Array] = [np.eye(3)]

    def update(self, motion: Array) -> None:
        """`motion` takes the first view's rays to this one's."""
        metric = motion.T @ motion
        metric /= np.linalg.eigvalsh(metric)[1]
        if np.linalg.norm(self._metrics - metric, axis=(1, 2)).min() > _NEW_VIEW * np.trace(metric) / 3:
            self._metrics.append(metric)
            if len(self._metrics) > _MOST_VIEWS:
                self._metrics = self._metrics[::2]
            self._best = self._search()
        step = self._best - self.normal
        if (gap := float(np.linalg.norm(step))) > 1e-3:
            self.normal = _unit(self.normal + step * min(_EASE, _FASTEST / gap))

    def pose(self, motion: Array) -> Pose:
        """Of the ground. The spot is shown exactly where it is seen."""
        axes = (Pose.facing(self.normal, self._foot).rotation @ self._heading)[:, :2]
        left, lengths, right = np.linalg.svd(motion @ axes, full_matrices=False)
        x, y = (left @ right).T
        return Pose(np.column_stack([x, y, np.cross(x, y)]), motion @ self._foot / math.sqrt(lengths.prod()))

    def _search(self) -> Array:
        best: Array = -self._ray
        for span, count in ((1.0, 17), (0.12, 7), (0.03, 7)):
            steps = span * (np.indices((count, count)).reshape(2, -1).T * 2 / (count - 1) - 1)
            heights = 1 - np.square(steps).sum(axis=1)
            normals = np.column_stack([steps, np.sqrt(heights.clip(0))])[heights > 0.02]
            normals = normals @ Pose.facing(best, best).rotation.T
            best = normals[self._cost(normals).argmin()]
        return best

    def _cost(self, normals: Array) -> Array:
        x = _unit(np.cross(normals, self._ray + np.array([1e-3, 2e-3, 0])))
        y, metrics = np.cross(normals, x), np.reshape(self._metrics[1:], (-1, 9)).T
        xx, yy, xy = ((a[:, :, None] * b[:, None]).reshape(-1, 9) @ metrics for a, b in ((x, x), (y, y), (x, y)))
        stretch = ((xx - yy) ** 2 + 4 * xy**2) / (xx + yy) ** 2
        misfit = np.log1p(stretch / _NOISE**2).mean(axis=1) * min(metrics.shape[1], _EVIDENCE)
        surprise = (np.arccos(np.clip(normals @ self._guess, -1, 1)) / _DOUBT) ** 2
        return np.asarray(misfit + surprise + 1e3 * (normals @ self._ray > -0.1))


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))
