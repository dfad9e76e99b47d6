"""The anchors that a host has asked for."""

from collections.abc import Collection
from dataclasses import replace

from arcolor.ar.analysis.geometry.world_view import Pin, WorldView
from arcolor.ar.estimate import Spot, world_of
from arcolor.ar.lens import Pose
from arcolor.ar.world import Anchor, Hit, World
from arcolor.arrays import Array


class HostAnchors:
    """One is pinned in the map, or if its hit was on markers, is held relative to the spot that they give."""

    def __init__(self) -> None:
        self._waiting: dict[Anchor, Hit] = {}
        self._pins: dict[Anchor, Pin] = {}
        self._beside_spot: dict[Anchor, Array] = {}

    @property
    def keyframes(self) -> Collection[int]:
        """The numbers of those that the map must keep. While there are any, the map itself must be kept too."""
        waiting = (each.viewpoint.keyframe for each in self._waiting.values() if each.viewpoint)
        return {*waiting, *(each.keyframe for each in self._pins.values())}

    def add(self, anchor: Anchor, hit: Hit) -> None:
        if hit.viewpoint:
            self._waiting[anchor] = hit
        else:
            self._beside_spot[anchor] = hit.pose

    def remove(self, anchor: Anchor) -> None:
        for kept in (self._waiting, self._pins, self._beside_spot):
            kept.pop(anchor, None)

    def forget_spot(self) -> None:
        self._beside_spot.clear()

    def forget_map(self) -> None:
        self._pins.clear()

    def in_world(self, view: WorldView | None, pose: Pose | None, spot: Spot | None) -> World | None:
        """Returns this frame's world, with the anchors in it. `pose` is the camera's in the map, if it is known."""
        world = view.seen_from(pose) if view and pose else spot and world_of(spot)
        if not world:
            return None
        anchors = {anchor: spot.matrix @ each for anchor, each in self._beside_spot.items()} if spot else {}
        if view and pose and world.viewpoint:
            for anchor, hit in self._waiting.items():
                if hit.viewpoint and hit.viewpoint.map_number == world.viewpoint.map_number:
                    self._pins[anchor] = view.pin(hit)
            anchors |= {anchor: view.pose_of(pin, pose) for anchor, pin in self._pins.items()}
        self._waiting.clear()
        return replace(world, anchors=anchors)
