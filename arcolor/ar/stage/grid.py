"""The frame as a grid of cells. Their corners know the lens's rays, and a pass covers only the cells that it must."""

import cv2
import moderngl
import numpy as np

from arcolor.ar.lens import Lens, Pose
from arcolor.arrays import Array, Size
from arcolor.gl.barrier import Barrier
from arcolor.gl.objects import Rect

# With more cells, a pass covers less that it need not, and a lens's distortion is followed more closely, but each frame
# takes longer to choose them.
_CELLS = 30, 20
NEAR = 0.2  # As in shaders/stage/lens.glsl.


class Grid:
    def __init__(self, ctx: moderngl.Context, size: Size, barrier: Barrier) -> None:
        self._ctx, self._size, self._barrier = ctx, size, barrier
        places = self._places = np.stack(np.meshgrid(*(np.linspace(0, 1, cells + 1) for cells in _CELLS)), axis=-1)
        self._nodes = ctx.buffer(reserve=8 * places.size, dynamic=True)
        first, row = np.arange(places.size // 2, dtype="i4").reshape(places.shape[:2])[:-1, :-1], _CELLS[0] + 1
        self._triangles = first[..., None] + np.array([0, row, 1, 1, row, row + 1], "i4")
        self._arrays: dict[moderngl.Program, moderngl.VertexArray] = {}
        self.everywhere = np.ones(_CELLS[::-1], bool)

    def look_through(self, lens: Lens) -> None:
        self._rays = lens.rays(self._places * lens.size - 0.5)[..., :2]
        self.widest = float((self._rays**2).sum(axis=2).max())
        """The squared length of the ray that is furthest off the axis."""
        self._nodes.write(np.dstack([self._places, self._rays]).astype("f4"))

    def under(self, pose: Pose, points: Array, margin: float = 0.0) -> Array:
        """Which cells may show the convex hull of `points`, of the world or of the ground. The margin is at z = 1."""
        seen = points @ pose.rotation[:, : points.shape[1]].T + pose.position
        if len(points) < 3 or seen[:, 2].max() < NEAR:
            return ~self.everywhere
        if seen[:, 2].min() < NEAR:
            return self.everywhere
        hull = cv2.convexHull((seen[:, :2] / seen[:, 2:]).astype(np.float32)).reshape(-1, 2)
        outwards = (np.roll(hull, -1, axis=0) - hull)[:, ::-1] * (1, -1)
        beyond = self._rays @ outwards.T > (hull * outwards).sum(axis=1) + margin * np.linalg.norm(outwards, axis=1)
        missed: Array = (beyond[:-1, :-1] & beyond[1:, :-1] & beyond[:-1, 1:] & beyond[1:, 1:]).any(axis=2)
        return ~missed

    def box(self, cells: Array) -> Rect:
        """Returns the pixels around those cells. It is one pixel if there are none."""
        left, top, columns, rows = cv2.boundingRect(cells.view(np.uint8))
        (width, height), (across, down) = self._size, _CELLS
        x, y = left * width // across, top * height // down
        right, bottom = -(-(left + columns) * width // across), -(-(top + rows) * height // down)
        return Rect(x, y, max(right - x, 1), max(bottom - y, 1))

    def draw(self, program: moderngl.Program, cells: Array) -> None:
        if program not in self._arrays:
            indices = self._ctx.buffer(self._triangles, dynamic=True)
            self._arrays[program] = self._ctx.vertex_array(
                program, [(self._nodes, "2f 2f", "place", "lens_ray")], indices, skip_errors=True
            )
        if len(chosen := self._triangles[cells]):
            self._barrier()
            self._arrays[program].index_buffer.write(chosen)
            self._arrays[program].render(vertices=chosen.size)
