"""All that drawing knows about a frame. It is plain data, which analysis makes and nothing changes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import cv2
import numpy as np

from arcolor.ar.lens import Lens, Pose
from arcolor.ar.world import Anchor, Hit, Plane, World, ground_under, inverse
from arcolor.arrays import Array, Size
from arcolor.errors import ArgumentError, check_number
from arcolor.match import Match

Measure = Literal["ruler", "sheet"]
State = Literal["markers", "still", "following", "lost", "no texture"]

# Inside arcolor the object has z up, and the camera is OpenCV's. Hosts get OpenGL's axes for both.
FROM_Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])
TO_OPENGL = np.diag([1.0, -1, -1])


MOST_EDGES = 4  # Of a surface. As in shaders/stage/ground_light.glsl.
_USUAL_RADIUS = 0.075  # Metres: that of a saucer.
SIGNATURE = 16, 12  # The size of an estimate's signature.


class Spot(NamedTuple):
    """Where the object stands."""

    pose: Pose
    """Of the ground there. Its unit is the object's radius at a scale of 1."""
    metres: float = _USUAL_RADIUS
    """In that unit."""
    scale: float = 1.0
    """The one that suits the spot."""
    measured_by: Measure | None = None
    """With neither, the metres are a guess."""
    opacity: float = 1.0
    """Below 1 while the object fades over to another spot."""
    earlier: Pose | None = None
    """Its pose a frame before, which gives the object its motion blur."""
    edges: Array = np.zeros((0, 3))
    """Where the surface is known to end: lines (a, b, c), with a x + b y + c the distance inside each."""

    @classmethod
    def at(cls, matrix: Array, *, is_measured: bool) -> "Spot":
        """Returns the spot of the usual unit whose `matrix` that is."""
        pose = Pose(TO_OPENGL @ matrix[:3, :3] @ FROM_Y_UP.T, TO_OPENGL @ matrix[:3, 3] / _USUAL_RADIUS)
        return cls(pose, measured_by="ruler" if is_measured else None)

    @property
    def matrix(self) -> Array:
        """Its pose as hosts have it: 4x4, in metres and with OpenGL's axes."""
        matrix, (rotation, position) = np.eye(4), self.pose
        matrix[:3, :3], matrix[:3, 3] = TO_OPENGL @ rotation @ FROM_Y_UP, TO_OPENGL @ position * self.metres
        return matrix

    def shifted(self, shift: Array) -> "Spot":
        """Along its ground."""
        edges = np.column_stack([self.edges[:, :2], self.edges @ (*shift[:2], 1)])
        return self._replace(pose=self.pose.after(Pose(np.eye(3), shift)), edges=edges)

    def following(self, last: "Spot | None") -> "Spot":
        return self._replace(earlier=last and last.pose)


def world_of(spot: Spot) -> World:
    """Returns a world whose origin is the spot, and whose one plane is the spot's ground."""
    camera = inverse(spot.matrix)
    ground = ground_under(camera[:3, 3], 0, 0, number=1)
    return World(camera, (ground,), is_measured=spot.measured_by is not None)


class Ground(NamedTuple):
    texels: Array
    """RGBA bytes: the square root of the reflectance, and whether it is known. The rim is unknown."""
    mapping: Array
    """A homography from the ground to (u, v)."""
    outline: Array
    """Points of the ground, around all that is known."""
    exact: bool = True
    """Whether it lies on the real thing closely enough to be subtracted from it."""

    def equals(self, other: "Ground") -> bool:
        return self.exact == other.exact and all(map(np.array_equal, self[:3], other[:3]))

    @property
    def is_subtracted(self) -> bool:
        return self.exact and len(self.outline) > 0


NOTHING = Ground(np.zeros((1, 1, 4), np.uint8), np.eye(3), np.zeros((0, 2)))


class Matte(NamedTuple):
    """What is in front of the object, in a box of a small frame."""

    size: Size
    """Of that frame."""
    corner: tuple[int, int]
    coverage: Array
    """Bytes, which are blurred by the doubt about its edge."""
    edge_colours: Array
    """(pixels, 6) bytes for those that are `near_edge`: the thing's colour nearby, and that of the scene behind it."""

    @staticmethod
    def near_edge(coverage: Array) -> Array:
        is_partial = cv2.inRange(coverage, np.array([1]), np.array([254]))
        return cv2.dilate(is_partial, np.ones((3, 3), np.uint8)) > 0


@dataclass(frozen=True, eq=False)
class Estimate:
    """What `Tracker` or `solve` found in one frame. Give it to a `Stage`, or draw with it yourself."""

    lens: Lens
    spot: Spot | None
    state: State = "following"
    seconds: float = 0.0
    match: Match | None = None
    """For `Compositor`, as `match`."""
    matte: Matte | None = None
    ground: Ground = NOTHING
    black: float = 0.0
    """The least radiance that the camera shows, where the match does not already allow for it."""
    softness: float = 0.0
    """The deviation in pixels of the blur that makes a render as soft as the footage."""
    room: Array | None = None
    """A small equirectangular picture of the surroundings, with the spot's y axis in its middle, as RGB bytes."""
    description: str = ""
    """Of the state, for people to read."""
    basis: str = ""
    """What the match rests on, for people to read."""
    sees_surface: bool = True
    """If not, no level surface is in view, and the spot is merely out of the way."""
    points: Array | None = None
    """Of a solved clip's map, in the spot's frame and unit."""
    error: float = 0.0
    """By which the tracks of a solved frame miss those points: the RMS, in pixels."""
    signature: Array | None = None
    """The frame as a tiny grey picture, by which a saved camera knows its clip."""
    world: World | None = None
    """On markers, and for a saved camera, there is none, and the spot's own frame serves as the world."""

    @property
    def pose(self) -> Array | None:
        """4x4, from the object to the camera, in metres and with OpenGL's axes. None when the spot is lost."""
        return self.spot and self.spot.matrix

    @property
    def camera_pose(self) -> Array | None:
        """4x4, from the camera to the world, which has y up. None when the camera is lost."""
        world = self._known_world
        return world.camera_pose.copy() if world else None

    @property
    def planes(self) -> tuple[Plane, ...]:
        """The flat surfaces that are known. Until a level one is, they include the ground that is assumed."""
        world = self._known_world
        if not world:
            return ()
        has_level = any(each.kind == "level" for each in world.planes)
        return world.planes if has_level or not world.assumed else (*world.planes, world.assumed)

    def hit_test(self, pixel: tuple[float, float]) -> Hit | None:
        """Returns the nearest surface that a pixel shows, or None where there is none. It changes nothing."""
        try:
            x, y = (check_number("pixel", each, -1e9) for each in pixel)
        except (TypeError, ValueError):
            raise ArgumentError(f"pixel must be an (x, y), not {pixel!r}.") from None
        (width, height), world = self.lens.size, self._known_world
        if not (world and -0.5 <= x < width and -0.5 <= y < height):
            return None
        return world.hit_test(TO_OPENGL @ self.lens.rays(np.array([x, y])))

    def pose_of(self, anchor: Anchor | Hit) -> Array | None:
        """Returns the 4x4 pose from the anchor to the camera, or None while it is lost or once it is removed."""
        if not isinstance(anchor, Anchor | Hit):
            raise ArgumentError(f"anchor must be an Anchor from Tracker.anchor, or a Hit, not {anchor!r}.")
        if not (world := self._known_world):
            return None
        if isinstance(anchor, Hit):
            return np.asarray(inverse(world.camera_pose) @ anchor.pose)
        return world.anchors[anchor].copy() if anchor in world.anchors else None

    @property
    def _known_world(self) -> World | None:
        return self.world or (self.spot and world_of(self.spot))

    def projection(self, near: float, far: float) -> Array:
        """The 4x4 OpenGL projection. It leaves out the lens's distortion, which a matrix cannot hold."""
        if not 0 < check_number("near", near, 0) < check_number("far", far, 0):
            raise ArgumentError(f"near must be above 0 and below far, but they are {near!r} and {far!r}.")
        (width, height), ((across, _, x), (_, down, y), _) = self.lens.size, self.lens.matrix
        return np.array(
            [
                [2 * across / width, 0, 1 - (2 * x + 1) / width, 0],
                [0, 2 * down / height, (2 * y + 1) / height - 1, 0],
                [0, 0, (far + near) / (near - far), 2 * far * near / (near - far)],
                [0, 0, -1, 0],
            ]
        )

    @property
    def occlusion(self) -> Array | None:
        """For `Compositor`, as `occlusion`: (height, width) bytes, or None when nothing is in front."""
        if not self.matte:
            return None
        (left, top), coverage = self.matte.corner, self.matte.coverage
        small = np.zeros(self.matte.size[::-1], np.uint8)
        small[top : top + coverage.shape[0], left : left + coverage.shape[1]] = coverage
        steeper = np.clip(3 * np.arange(256) - 255, 0, 255).astype(np.uint8)
        return cv2.LUT(cv2.resize(small, self.lens.size), steeper)


def checked_estimates(name: str, given: object) -> list[Estimate]:
    """Returns the estimates of one clip as a list."""
    estimates: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(each, Estimate) for each in estimates):
        raise ArgumentError(f"{name} must be a list of estimates, from solve, a Tracker or load_camera(path).")
    if len({each.lens.size for each in estimates}) > 1:
        raise ArgumentError(f"{name} must be of one clip, but their frames differ in size.")
    return estimates
