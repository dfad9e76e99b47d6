"""What the stage keeps of one object from frame to frame: its models on the GPU, and their light."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arcolor.ar.estimate import Estimate
from arcolor.ar.lens import Pose
from arcolor.ar.stage.gpu_model import GpuModel
from arcolor.ar.stage.lighting import Lighting, Neighbour
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.object_pass import Instance
from arcolor.ar.stage.placement import FLAT, Bounds
from arcolor.ar.stage.settings import Settings, Standing
from arcolor.ar.stage.true_sizes import TrueSizes
from arcolor.errors import ArgumentError

_KEPT_MODELS = 8  # Preparing one can take seconds, so going back to an earlier one must not.
# The map moves anchors a little all the time. Smaller changes than these are not worth lighting an object again: of its
# flare, of its heading in degrees, and of a neighbour's place in its own radii.
_VISIBLE_FLARE, _VISIBLE_TURN, _VISIBLE_SHIFT = 0.002, 3.0, 0.1
_SHADOW_LENGTH = (
    4.0  # A neighbour that is further away than this many of its own sizes is taken to cast no shadow here.
)


class Posed(NamedTuple):
    standing: Standing
    gpu_model: GpuModel
    pose: Pose
    metres: float
    """In the unit of its pose."""


class LitObject:
    def __init__(self, lighting: Lighting) -> None:
        self._lighting, self._sizes = lighting, TrueSizes()
        self._gpu_models: dict[Model, GpuModel] = {}
        self._room = np.zeros(0)
        self._flare: tuple[float, ...] = 0, 0, 0
        self._heading, self._neighbours = 0.0, list[Neighbour]()

    def bounds(self, standing: Standing) -> Bounds | None:
        """Returns None until that model has been drawn."""
        gpu_model = self._gpu_models.get(standing.model)
        return Bounds(self._pose(standing, gpu_model), gpu_model.outline) if gpu_model else None

    def posed(self, standing: Standing, seconds: float) -> Posed:
        _, model, placement, spot = standing
        gpu_model = self._prepared(model)
        if placement.height is not None and gpu_model.height < FLAT:
            raise ArgumentError("The model is flat, so a height cannot size it. Give it a scale.")
        gpu_model.pose(seconds)
        pose, foot = self._pose(standing, gpu_model), spot.pose.homography @ (*placement.offset, 1)
        return Posed(
            standing, gpu_model, pose, float(spot.metres * np.linalg.norm(foot) / np.linalg.norm(pose.position))
        )

    def lit(self, own: Posed, others: Sequence[Posed], estimate: Estimate, settings: Settings) -> Instance:
        """Brings its light up to date. The light's azimuth is measured in the frame of the estimate's own spot."""
        (_, _, placement, spot), match = own.standing, estimate.match
        x, y, _ = spot.pose.rotation[:, 0] @ (estimate.spot or spot).pose.rotation
        heading = round(float(np.degrees(np.arctan2(y, x))), 6)
        if abs((heading - self._heading + 180) % 360 - 180) > _VISIBLE_TURN:
            self._heading = heading
        neighbours = [each for other in others if (each := _as_neighbour(own, other))]
        if not _are_in_place(neighbours, self._neighbours):
            self._neighbours = neighbours
        self._lighting.update(own.gpu_model, settings.light, self._heading + placement.turn, self._neighbours)

        gains = tuple((2**match.exposure * np.array(match.gains)) ** settings.strength) if match else (1.0, 1.0, 1.0)
        if estimate.room is not None and not np.array_equal(estimate.room, self._room):
            self._room = estimate.room
            # On markers the match is the compositor's own fit, so the ground's true colour is not known here.
            self._lighting.reflect(estimate.room, gains, knows_ground=not len(estimate.ground.outline))
        flare = estimate.black / np.array(gains)
        if np.abs(flare - self._flare).max() > _VISIBLE_FLARE:
            self._flare = tuple(flare)
        edges = spot.edges @ np.linalg.pinv(spot.pose.homography) @ own.pose.homography
        edges /= np.linalg.norm(edges[:, :2], axis=1, keepdims=True)
        looks = settings.light.glass_colour, gains, self._flare, spot.opacity, edges
        return Instance(own.gpu_model, self._lighting, own.pose, own.metres, *looks)

    def _pose(self, standing: Standing, gpu_model: GpuModel) -> Pose:
        _, model, placement, spot = standing
        return placement.of(spot, self._sizes.believable(model, gpu_model.height, spot, placement), gpu_model.height)

    def _prepared(self, model: Model) -> GpuModel:
        if model not in self._gpu_models:
            if len(self._gpu_models) == _KEPT_MODELS:
                self._lighting.forget(self._gpu_models.pop(next(iter(self._gpu_models))))
            self._gpu_models[model] = self._lighting.prepared(model)
        return self._gpu_models[model]


def _as_neighbour(own: Posed, other: Posed) -> Neighbour | None:
    size, to_own = other.metres / own.metres, np.eye(4)
    to_own[:3, :3] = size * own.pose.rotation.T @ other.pose.rotation
    to_own[:3, 3] = (size * other.pose.position - own.pose.position) @ own.pose.rotation
    reach = own.gpu_model.bounds[3] + 2 * _SHADOW_LENGTH * size * other.gpu_model.bounds[3]
    return Neighbour(other.gpu_model, to_own) if np.linalg.norm(to_own[:3, 3]) < reach else None


def _are_in_place(now: Sequence[Neighbour], before: Sequence[Neighbour]) -> bool:
    return len(now) == len(before) and all(
        new.gpu_model is old.gpu_model and np.abs(new.to_own - old.to_own).max() < _VISIBLE_SHIFT
        for new, old in zip(now, before, strict=True)
    )
