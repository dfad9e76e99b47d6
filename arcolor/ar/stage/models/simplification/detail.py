"""Gives a coarse mesh the original's normals, vertex colours and silhouette (Sander et al. 2000).

Each coarse triangle gets a square cell of an atlas. A texel there shows the original where the coarse surface's normal
meets it.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from arcolor.ar.stage.material import LINEAR, Map
from arcolor.ar.stage.mesh import Model, Part, smooth_normals, triangle_areas, unique_rows
from arcolor.ar.stage.silhouette import Silhouette
from arcolor.arrays import Array, unit

_TEXELS_A_VERTEX, _MOST_TEXELS = 4, 2**20  # Of the original's. Half of them are outside the triangles.
_SMALLEST_CELL = 4
_PROJECTIONS, _NEIGHBOURS = 2, 4  # Steps along the normal towards the original, and the samples that are then averaged.
_WELDING_STEP = 2**-20  # Of the model's unit.
_SECOND_PAIR = np.eye(2, 5, 2)


def obstacle(model: Model) -> str | None:
    """Why it cannot be clipped to its silhouette, if it cannot."""
    materials = [part.material for part in model.parts]
    if model.animation:
        return "it is animated"
    if any(each.alpha != "OPAQUE" or each.glass for each in materials):
        return "it has parts that are cut out or see-through"
    if any(each.transform[:, 2:4].any() for material in materials for each in material.maps.values()):
        return "it has a second set of texture coordinates"
    return None


def with_detail(coarse: Model, original: Model) -> Model:
    (positions, normals), triangles = coarse.shape(), coarse.triangles()
    across = int(np.ceil(np.sqrt(len(triangles))))
    texels = min(_TEXELS_A_VERTEX * original.firsts()[-1], _MOST_TEXELS)
    side = max(int(np.sqrt(texels) / across), _SMALLEST_CELL)
    origins = np.column_stack(np.divmod(np.arange(len(triangles)), across)[::-1]) * side
    cell = np.argwhere(np.add.outer(np.arange(side), np.arange(side)) <= side)
    shares = np.column_stack([side - 1 - cell.sum(axis=1), cell]) / (side - 1)

    firsts, welded = _welded(positions)
    rays = smooth_normals(positions[firsts], welded[triangles])[welded]
    points, rays, normals = ((shares @ each[triangles]).reshape(-1, 3) for each in (positions, rays, normals))
    found = _where_rays_meet(original, points, unit(rays), unit(normals))
    atlases = np.full((2, across * side, across * side, 4), 255, np.uint8)
    x, y = (origins[:, None] + cell).reshape(-1, 2).T
    atlases[0, y, x, :3] = np.rint(127.5 + 127.5 * unit(found[:, :3]))
    atlases[1, y, x, :3] = np.rint(255 * np.sqrt(found[:, 3:].clip(0, 1)))

    names = "original_normal", "original_colour"
    maps = {name: Map(each, _SECOND_PAIR, minifying=LINEAR) for name, each in zip(names, atlases, strict=True)}
    if not any(np.ptp(part.colours, axis=0).any() for part in original.parts):
        del maps["original_colour"]
    corners = (origins[:, None] + 0.5 + (side - 1) * np.eye(3, 2, -1)) / (across * side)
    by_part = np.split(corners, np.cumsum([len(part.triangles) for part in coarse.parts])[:-1])
    given = (part.material for part in coarse.parts)
    materials = {each: replace(each, maps={**each.maps, **maps}, atlas_cells=across) for each in given}
    parts = [
        replace(_on_atlas(part, places), material=materials[part.material])
        for part, places in zip(coarse.parts, by_part, strict=True)
    ]
    return replace(coarse, parts=parts, silhouette=silhouette_of(original))


def silhouette_of(model: Model) -> Silhouette:
    positions = model.shape().positions
    firsts, welded = _welded(positions)
    is_two_sided = np.concatenate([np.full(len(part.triangles), part.material.two_sided) for part in model.parts])
    triangles = welded[model.triangles()]
    is_whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return Silhouette.of(positions[firsts], triangles[is_whole], is_two_sided[is_whole])


def _welded(positions: Array) -> tuple[Array, Array]:
    return unique_rows(np.rint(positions / _WELDING_STEP))


def _on_atlas(part: Part, corners: Array) -> Part:
    """Each triangle has vertices of its own."""
    sources = part.triangles.ravel()
    uvs = np.hstack([part.uvs[sources, :2], corners.reshape(-1, 2)])
    shape, triangles = (part.positions[sources], part.normals[sources]), np.arange(len(sources)).reshape(-1, 3)
    tangents = None if part.tangents is None else part.tangents[sources]
    return Part(*shape, triangles, part.colours[sources], uvs, part.material, tangents=tangents)


def _where_rays_meet(original: Model, points: Array, rays: Array, normals: Array) -> Array:
    """Its normal and colour there. The far side of a thin wall may be nearer, and is told by facing the other way."""
    samples = _samples(original)
    tree = cKDTree(samples[:, :3], balanced_tree=False)
    for _ in range(_PROJECTIONS):
        nearest = samples[tree.query(points, eps=0.5, workers=-1)[1]]
        is_this_side = (nearest[:, 3:6] * rays).sum(axis=1, keepdims=True) > 0
        points = points + rays * ((nearest[:, :3] - points) * rays).sum(axis=1, keepdims=True) * is_this_side
    distances, indices = tree.query(points, _NEIGHBOURS, eps=0.5, workers=-1)
    near = samples[indices, 3:]
    weights = (np.einsum("pnk,pk->pn", near[..., :3], rays) > -0.2) / (distances + 1e-4)
    found = np.einsum("pn,pnk->pk", weights, near) / np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
    return np.where(weights.any(axis=1, keepdims=True), found, np.hstack([normals, near[:, 0, 3:]]))


def _samples(model: Model) -> Array:
    """Position, normal and colour: of its vertices, and of as many points again, which fill its large triangles."""
    triangles, random = model.triangles(), np.random.default_rng(0)
    rows = np.hstack([*model.shape(), np.concatenate([part.colours[:, :3] for part in model.parts])]).astype("f4")
    areas, count = np.cumsum(triangle_areas(rows[:, :3], triangles)), len(triangles)
    chosen = triangles[np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])]
    between = np.einsum("sc,sck->sk", random.dirichlet(np.ones(3), count).astype("f4"), rows[chosen])
    return np.vstack([rows[np.unique(triangles)], between])
