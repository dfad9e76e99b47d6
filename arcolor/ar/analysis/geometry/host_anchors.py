"""The anchors that a host has asked for."""

from collections.abc import Collection
from dataclasses import replace

from arcolor.ar.analysis.geometry.world_view import Pin, WorldView
from arcolor.ar.lens import Pose
from arcolor.ar.world import Anchor, Hit, World


class HostAnchors:
    def __init__(self) -> None:
        self._waiting: dict[Anchor, Hit] = {}
        self._pins: dict[Anchor, Pin] = {}

    @property
    def keyframes(self) -> Collection[int]:
        """The numbers of those that the map must keep. While there are any, the map itself must be kept too."""
        waiting = (each.viewpoint.keyframe for each in self._waiting.values() if each.viewpoint)
        return {*waiting, *(each.keyframe for each in self._pins.values())}

    def add(self, anchor: Anchor, hit: Hit) -> None:
        self._waiting[anchor] = hit

    def remove(self, anchor: Anchor) -> None:
        self._waiting.pop(anchor, None)
        self._pins.pop(anchor, None)

    def forget_map(self) -> None:
        self._pins.clear()

    def in_world(self, view: WorldView, pose: Pose) -> World:
        """Returns this frame's world, with the anchors in it. `pose` is the camera's in the map."""
        for anchor, hit in self._waiting.items():
            if hit.viewpoint and hit.viewpoint.map_number == view.map_number:
                self._pins[anchor] = view.pin(hit)
        self._waiting.clear()
        anchors = {anchor: view.pose_of(pin, pose) for anchor, pin in self._pins.items()}
        return replace(view.seen_from(pose), anchors=anchors)
