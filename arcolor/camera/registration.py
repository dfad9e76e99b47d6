"""Finds where the patches of one thumbnail are in another, whatever the camera has done to its colours.

A homography carries them all, and each may stray a little from it, for parallax and a rolling shutter. Lucas and
Kanade's steps find both, in the inverse compositional form of Baker and Matthews 2004. Each patch is compared without
its mean, slope and contrast. Coordinates run from -1 to 1 across a thumbnail, about its middle.
"""

import functools
from typing import NamedTuple

import numpy as np

from arcolor.camera.response import LUMA, Array, Size

PATCH = 8  # A side, in a level's pixels.
SMALLEST = 2 * PATCH  # Of a thumbnail's sides.
_LEAST_TEXTURE, _RELATIVE_TEXTURE = 0.002, 0.004  # A patch with less deviation is flat: this, and this of its mean.
_AGREEMENT = 0.75  # The correlation from which a patch counts as found.
_STRAY = 0.35  # Pixels by which a patch is expected to miss the homography.
_STEPS = 4, 3  # At most, on the coarse level and the fine.
_SETTLED = 0.08  # Pixels.
# How far each term of the homography is expected to move in a step.
_STEP_DEVIATIONS = np.array([0.03, 0.03, 0.1, 0.03, 0.03, 0.1, 0.01, 0.01])
_LUMA_ALONE = np.append(LUMA, np.float32(0))


class Level:
    """A picture, to be read between its pixels. Any channels are along the last axis."""

    def __init__(self, pixels: Array, scale: float) -> None:
        self.pixels, self.scale = pixels, scale
        """`scale` is pixels to a unit."""
        self.height, self.width = pixels.shape[:2]
        self._flat = pixels.reshape(-1, *pixels.shape[2:])
        self._middle = np.array([[self.width - 1], [self.height - 1]], np.float32) / 2

    def points(self, x: Array, y: Array) -> Array:
        """(3, n) homogeneous coordinates of pixels."""
        places = (np.array([x.ravel(), y.ravel()]) - self._middle) / self.scale
        return np.vstack([places, np.ones(x.size)]).astype(np.float32)

    def read(self, points: Array) -> tuple[Array, Array]:
        """The values at homogeneous `points`, and whether each is inside the picture."""
        places = points[:2] * (self.scale / np.maximum(points[2], 1e-6)) + self._middle
        held = np.minimum(np.maximum(places, 0), 2 * self._middle - np.float32(1e-3))
        (x, y), outside = held.astype(np.int32), np.abs(places - held)
        across, down = (held - np.floor(held)).reshape(2, -1, *[1] * (self._flat.ndim - 1))
        first = y * self.width + x
        a, b, c, d = (self._flat[offset:].take(first, axis=0) for offset in (0, 1, self.width, self.width + 1))
        a += (b - a) * across
        c += (d - c) * across
        return a + (c - a) * down, outside[0] + outside[1] < 0.6


class View:
    """A thumbnail: (height, width, 4) of sRGB, and of the share of each pixel that is neither hidden nor broken."""

    def __init__(self, thumbnail: Array, size: Size | None = None) -> None:
        if size and size != thumbnail.shape[1::-1]:
            across, down = (
                _resampling(old, new, old / new) for old, new in zip(thumbnail.shape[1::-1], size, strict=True)
            )
            thumbnail = np.ascontiguousarray((down @ thumbnail.transpose(2, 0, 1) @ across.T).transpose(1, 2, 0))
        height, width = thumbnail.shape[:2]
        scale = max(width, height) / 2
        self.colour = Level(thumbnail, scale)
        fine = thumbnail @ _LUMA_ALONE
        self.level = float(fine.mean())
        fine = _blurred(fine)
        if thumbnail[..., 3].min() < 0.5:  # It spreads to every patch that touches it.
            fine = np.where(_blurred(thumbnail[..., 3]) > 0.9, fine, np.nan)
        sound = np.nan_to_num(fine, nan=self.level) if np.isnan(fine).any() else fine
        coarse = _resampling(height, height // 2, 2) @ sound @ _resampling(width, width // 2, 2).T
        self.levels = Level(_blurred(coarse), scale / 2), Level(fine, scale)
        """Of lightness: coarse, then fine. The fine one is NaN where it is hidden."""

    @functools.cached_property
    def has_texture(self) -> bool:
        patches = self.levels[1].pixels[_cut_up(self.colour.width, self.colour.height)]
        return bool(np.mean(_texture(patches)[1] > 2 * _least_texture(patches)) > 0.1)

    def difference(self, other: "View") -> float:
        """The median difference of their colours, seen very blurred and at the best shift."""
        ours, theirs = (View._blotches(each.colour.pixels) for each in (self, other))
        reach = min(ours.shape[1:]) // 4
        middle = ours[:, reach:-reach, reach:-reach]
        shifted = np.lib.stride_tricks.sliding_window_view(theirs, middle.shape)[0]
        return float(np.median(np.abs(shifted - middle).max(axis=2), axis=(2, 3)).min())

    @staticmethod
    def _blotches(thumbnail: Array) -> Array:
        down, across = (_resampling(side, side // 4, 4) for side in thumbnail.shape[:2])
        blotches: Array = down @ thumbnail.transpose(2, 0, 1)[:3] @ across.T
        return blotches


class Alignment(NamedTuple):
    homography: Array
    """From the template's coordinates to the view's."""
    points: Array
    """Where the fine patches' pixels are in the view, homogeneous."""
    in_frame: float
    """The share of the patches that is within the view."""
    visible: Array
    """Whether each is, and is hidden in neither."""
    found: Array
    """Whether it has texture, and the view shows that."""
    missed: Array
    """Whether it or the view has texture there, and they differ. A patch that is neither found nor missed is flat."""

    @property
    def agreement(self) -> float:
        """From 0 to 1. Flat patches count a little, so that two bare walls agree."""
        found, missed, visible = (int(np.count_nonzero(each)) for each in (self.found, self.missed, self.visible))
        alike = found + 0.2 * (visible - found - missed)
        return alike / (alike + missed) if visible > 0.12 * len(self.visible) else 0.0

    @property
    def is_sure(self) -> bool:
        """Whether enough was found that it is no coincidence."""
        return bool(np.count_nonzero(self.found) >= max(4, 0.08 * len(self.found)))


class Patches:
    """One level of a template, cut up."""

    def __init__(self, level: Level) -> None:
        y, x = self.pixels = _cut_up(level.width, level.height)
        self.points, self._scale = level.points(x, y), level.scale
        slopes = np.array(np.gradient(level.pixels))[::-1][:, y, x] @ _detrending()
        self._visible = np.isfinite(slopes).all(axis=(0, 2)) & np.isfinite(level.pixels[y, x]).all(axis=1)
        self._texture, self._deviation, self.textured = _texture(np.nan_to_num(level.pixels[y, x]))
        slopes = np.nan_to_num(slopes)
        self._slopes = np.ascontiguousarray(slopes.transpose(1, 0, 2))
        self._tensors = self._slopes @ self._slopes.transpose(0, 2, 1)

        self.centres = self.points.reshape(3, -1, PATCH**2).mean(axis=2)
        (u, v, one), zero = self.centres, np.zeros(len(x))
        by_terms = [[u, v, one, zero, zero, zero, -u * u, -u * v], [zero, zero, zero, u, v, one, -u * v, -v * v]]
        self._motions = np.array(by_terms).transpose(2, 0, 1) * level.scale
        """(patches, 2, 8): pixels that each moves, by each term of a homography."""

    def align(self, level: Level, homography: Array, strays: Array, steps: int) -> tuple[Alignment, Array]:
        """`strays` are (patches, 2) pixels. They come back too."""
        for step in range(steps + 1):
            points = self.points.reshape(3, -1, PATCH**2).copy()
            points[:2] += (strays.T / self._scale)[..., None]
            points = homography.astype(np.float32) @ points.reshape(3, -1)
            values, inside = level.read(points)
            values, inside = values.reshape(-1, PATCH**2), np.asarray(inside.reshape(-1, PATCH**2).all(axis=1))
            hidden = np.isnan(values.sum(axis=1))
            values[hidden] = 0
            visible = inside & self._visible & ~hidden
            texture, deviation, textured = _texture(values)
            correlation = np.einsum("ij,ij->i", texture, self._texture) / (PATCH**2 * deviation * self._deviation)
            if step == steps:
                break
            errors = texture * (self._deviation / deviation)[:, None] - self._texture
            noise = self._deviation**2 * 2 * (1.02 - correlation) + _LEAST_TEXTURE**2
            weights = visible * np.maximum(correlation, 0) ** 2 / (8 * noise)  # Eight pixels share their errors.
            change, moved = self._step(errors, weights, strays)
            if max(np.abs(self._motions @ change).max(), np.abs(moved - strays).mean()) < _SETTLED:
                break
            homography, strays = homography @ np.linalg.inv(np.eye(3) + np.append(change, 0).reshape(3, 3)), moved
        found = visible & self.textured & (correlation > _AGREEMENT)
        # Texture that is barely there may be lost to noise, a blur or a change of exposure.
        plain = np.maximum(self._deviation, deviation) < 2 * _least_texture(values)
        missed = visible & ~found & (self.textured | textured) & ~plain
        return Alignment(homography, points, float(inside.mean()), visible, found, missed), strays * found[:, None]

    def _step(self, errors: Array, weights: Array, strays: Array) -> tuple[Array, Array]:
        """The homography's change, and the new strays. Each patch's own shift is Gaussian about the homography's."""
        tensors = self._tensors * weights[:, None, None]
        pulls = self._slopes @ (errors * weights[:, None])[..., None] - tensors @ strays[..., None]
        slack = np.linalg.inv(tensors + np.eye(2) / _STRAY**2)
        kept = slack / _STRAY**2
        change, trust = np.zeros(8), np.ones((len(errors), 1, 1))
        for _ in range(2):  # The second time, without what moves by itself.
            weighted = (trust * kept @ self._motions).reshape(-1, 8)
            normal = weighted.T @ (tensors @ self._motions).reshape(-1, 8) + np.diag(_STEP_DEVIATIONS**-2.0)
            change = np.linalg.solve(normal, weighted.T @ pulls.ravel())
            own = slack @ (tensors @ (self._motions @ change)[..., None] - pulls)
            trust = 1 / (1 + (own * own).sum(axis=1, keepdims=True) / (2 * _STRAY) ** 2)
        return change, own[..., 0].clip(-PATCH / 2, PATCH / 2)


class Template:
    """A view that others are registered to."""

    def __init__(self, view: View) -> None:
        self.view = view
        self._coarse, self.patches = map(Patches, view.levels)
        self._strays = np.zeros((len(self.patches.textured), 2))

    def align(self, view: View, guess: Array, *, near: bool) -> Alignment:
        """From a guess that is within two coarse pixels. `near` says that it follows from the last alignment."""
        rough, _ = self._coarse.align(view.levels[0], guess, np.zeros((len(self._coarse.textured), 2)), _STEPS[0])
        alignment, strays = self.patches.align(view.levels[1], rough.homography, self._strays * near, _STEPS[1])
        self._strays = strays if near else self._strays * 0
        return alignment

    def search(self, view: View, guesses: Array) -> Array:
        """Of (n, 3, 3) homographies, each under any shift, the one that correlates best."""
        ours, level = self.view.levels[0], view.levels[0]
        points = ours.points(*np.meshgrid(np.arange(ours.width), np.arange(ours.height)))
        warped = (guesses.astype(np.float32) @ points).transpose(1, 0, 2).reshape(3, -1)
        values, inside = Level(_detail(level.pixels), level.scale).read(warped)
        spectra = np.fft.rfft2((values * inside).reshape(-1, ours.height, ours.width), self._padded)
        scores = np.fft.irfft2(spectra * self._spectrum, self._padded)
        best, *place = np.unravel_index(scores.argmax(), scores.shape)
        down, across = ((at + side // 2) % side - side // 2 for at, side in zip(place, self._padded, strict=True))
        shifted: Array = guesses[best] @ [[1, 0, across / ours.scale], [0, 1, down / ours.scale], [0, 0, 1]]
        return shifted

    @functools.cached_property
    def _padded(self) -> tuple[int, int]:
        height, width = (16 * -(-side * 3 // 32) for side in self.view.levels[0].pixels.shape)
        return height, width

    @functools.cached_property
    def _spectrum(self) -> Array:
        return np.fft.rfft2(_detail(self.view.levels[0].pixels), self._padded).conj()


@functools.cache
def turns_and_zooms() -> Array:
    """Guesses for a view that has come back some other way."""
    turns = np.radians([0, -8, 8, -16, 16])
    similar = [zoom * np.exp(1j * turn) for turn in turns for zoom in (1, 0.86, 1.16)]
    return np.array([[[each.real, -each.imag, 0], [each.imag, each.real, 0], [0, 0, 1]] for each in similar])


def _texture(patches: Array) -> tuple[Array, Array, Array]:
    """What is left of each without its mean and slope, the deviation of that, and whether it is enough to track."""
    texture = patches @ _detrending()
    deviation = np.sqrt(np.einsum("ij,ij->i", texture, texture) / PATCH**2 + 1e-9)
    return texture, deviation, deviation > _least_texture(patches)


def _least_texture(patches: Array) -> Array:
    least: Array = _LEAST_TEXTURE + _RELATIVE_TEXTURE * patches[:, PATCH * (PATCH + 1) // 2]
    return least


@functools.cache
def _detrending() -> Array:
    plane = np.vstack([np.indices((PATCH, PATCH)).reshape(2, -1), np.ones(PATCH**2)]).T
    return np.asarray(np.eye(PATCH**2) - plane @ np.linalg.pinv(plane), np.float32)


def _detail(pixels: Array) -> Array:
    """Fine detail, at much the same contrast wherever there is some."""
    detail = pixels - _blurred(_blurred(pixels))
    evened: Array = detail / np.sqrt(_blurred(_blurred(detail * detail)) + _LEAST_TEXTURE**2)
    return evened


def _blurred(pixels: Array) -> Array:
    blurred: Array = _binomial(pixels.shape[0]) @ pixels @ _binomial(pixels.shape[1]).T
    return blurred


@functools.lru_cache(maxsize=16)
def _cut_up(width: int, height: int) -> tuple[Array, Array]:
    """The y and x of each patch's pixels."""
    row, column, y, x = np.indices((height // PATCH, width // PATCH, PATCH, PATCH)).reshape(4, -1, PATCH**2)
    return height % PATCH // 2 + row * PATCH + y, width % PATCH // 2 + column * PATCH + x


@functools.lru_cache(maxsize=16)
def _binomial(side: int) -> Array:
    weights = 2 * np.eye(side) + np.eye(side, k=1) + np.eye(side, k=-1)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)


@functools.lru_cache(maxsize=16)
def _resampling(old: int, new: int, ratio: float) -> Array:
    """A tent filter, which keeps the middle in the middle."""
    centres = ratio * (np.arange(new) - (new - 1) / 2) + (old - 1) / 2
    weights = np.maximum(max(ratio + 1, 2) / 2 - np.abs(np.arange(old) - centres[:, None]), 0)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)
