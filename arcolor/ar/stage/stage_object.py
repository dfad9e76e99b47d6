"""One of the objects on a stage, as its users see it."""

import os

from arcolor.ar.estimate import Estimate, Spot
from arcolor.ar.lens import Pose
from arcolor.ar.stage.checks import checked_placement
from arcolor.ar.stage.mesh import Model
from arcolor.ar.stage.models import TO_Z_UP
from arcolor.ar.stage.models.recent import RecentModels
from arcolor.ar.stage.objects import OBJECTS
from arcolor.ar.stage.placement import Placement
from arcolor.ar.world import Anchor, Hit
from arcolor.errors import ArgumentError, check_choice, check_number

ModelSource = str | os.PathLike[str] | Model | None


class StageObject:
    """A model that stands on an anchor. `Stage.add` makes one, and its attributes may be set between frames."""

    def __init__(self, models: RecentModels, model: ModelSource, anchor: Anchor | Hit | None, up: str | None) -> None:
        self._models, self._up = models, _checked_up(up)
        self.model, self.anchor, self.placement = model, anchor, Placement()

    @property
    def anchor(self) -> Anchor | Hit | None:
        """With none, it stands on the tracker's own spot."""
        return self._anchor

    @anchor.setter
    def anchor(self, value: Anchor | Hit | None) -> None:
        if not isinstance(value, Anchor | Hit | None):
            raise ArgumentError(f"anchor must be an Anchor from Tracker.anchor, a Hit or None, not {value!r}.")
        self._anchor = value

    @property
    def model(self) -> ModelSource:
        return self._source

    @model.setter
    def model(self, value: ModelSource) -> None:
        if not isinstance(value, str | os.PathLike | Model | None):
            raise ArgumentError(f"model must be a file's path, one of {', '.join(OBJECTS)}, or None, not {value!r}.")
        self._model = value if isinstance(value, Model) else self._models.get(value or "cup", self._up)
        self._source = value

    @property
    def up(self) -> str | None:
        """The axis that points up in a model's file, if that is not the usual one for its format."""
        return self._up

    @up.setter
    def up(self, value: str | None) -> None:
        self._up = _checked_up(value)
        self.model = self._source

    @property
    def placement(self) -> Placement:
        return self._placement

    @placement.setter
    def placement(self, value: Placement) -> None:
        self._placement = checked_placement(value)

    @property
    def scale(self) -> float | None:
        return self.placement.scale

    @scale.setter
    def scale(self, value: float | None) -> None:
        self.placement = self.placement._replace(
            scale=None if value is None else check_number("scale", value, 0.01, 50)
        )

    @property
    def height(self) -> float | None:
        return self.placement.height

    @height.setter
    def height(self, value: float | None) -> None:
        self.placement = self.placement._replace(height=None if value is None else check_number("height", value, 1e-4))

    @property
    def turn(self) -> float:
        return self.placement.turn

    @turn.setter
    def turn(self, value: float) -> None:
        self.placement = self.placement._replace(turn=value)

    def _spot_in(self, estimate: Estimate) -> Spot | None:
        if self._anchor is None:
            return estimate.spot
        if (matrix := estimate.pose_of(self._anchor)) is None:
            return None
        own = estimate.spot
        spot = Spot.at(matrix, is_measured=bool(own and own.measured_by == "ruler"))
        if not (own and own.earlier):
            return spot
        # The camera's motion since the last frame, which gives the blur, is the same for every spot.
        now, then = (Pose(each.rotation, each.position * own.metres / spot.metres) for each in (own.pose, own.earlier))
        return spot._replace(earlier=then.after(now.inverse).after(spot.pose))


def _checked_up(value: object) -> str | None:
    return None if value is None else check_choice("up", value, TO_Z_UP)
