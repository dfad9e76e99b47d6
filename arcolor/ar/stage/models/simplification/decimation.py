"""Contracts a surface's cheapest edges, in rounds of many that do not touch one another.

An edge is contracted onto one of its ends, which keeps its own skin weights, morph targets and attributes.
"""

from collections.abc import Callable

import numpy as np

from arcolor.ar.stage.models.simplification import validity
from arcolor.ar.stage.models.simplification.costs import Quadrics, contraction_costs
from arcolor.ar.stage.models.simplification.edges import Edges
from arcolor.ar.stage.models.simplification.surface import Mesh, Surface
from arcolor.arrays import Array

# The share of the vertices, from the cheapest, that may go in one round. More is faster, and further from the order
# that a priority queue would give. That order matters only once the mesh is within a few times the budget.
_EARLY_SHARE, _LATE_SHARE, _LATE_BUDGETS = 0.4, 0.2, 4
_BATCHES = 4  # In a round. Each fills the gaps that those before it left.


class Decimation:
    def __init__(self, surface: Surface, quadrics: Quadrics) -> None:
        self.surface, self.mesh, self.quadrics = surface, surface.mesh, quadrics
        self._count = surface.poses.shape[1]
        self.survivors = np.arange(self._count)
        """For each vertex, the one that it has been contracted onto."""
        self.reluctance = np.ones(self._count)
        """Multiplies the cost of removing each vertex."""
        self._refused = np.zeros((0, 2), int)
        """Sources and targets that were found invalid, and whose surroundings have not changed since."""
        self._random = np.random.default_rng(0)

    def reduce_to(self, budget: int, report: Callable[[int], None] = lambda _: None) -> Mesh:
        """Or as near as it can without damage. `report` is told the number of triangles after each round."""
        while (excess := len(self.mesh.triangles) - budget) > 0:
            edges = Edges(self.mesh)
            costs = contraction_costs(self.surface, self.mesh, edges, self.quadrics) * self.reluctance[edges.sources]
            costs[np.isin(edges.sources << 32 | edges.targets, self._refused @ (2**32, 1))] = np.inf
            count = len(self.mesh.triangles)
            costs[edges.triangle_counts == count] = np.inf  # Something must be left.
            if not np.isfinite(costs).any():
                break
            share = _LATE_SHARE if excess < _LATE_BUDGETS * budget else _EARLY_SHARE
            chosen = self._independent_edges(edges, costs, int(share * count / 2))
            chosen = chosen[np.argsort(costs[chosen])]
            removed = np.cumsum(edges.triangle_counts[chosen])
            is_needed = removed - edges.triangle_counts[chosen] < excess
            self._contract(edges, chosen[is_needed & (removed < count)])
            report(len(self.mesh.triangles))
        return self.mesh

    def _independent_edges(self, edges: Edges, costs: Array, most: int) -> Array:
        """Valid ones, from the `most` cheapest vertices. No two have sources that are neighbours."""
        cheapest = self._least_at_source(edges.sources, costs)
        ranked = np.sort(cheapest[np.isfinite(cheapest)])
        candidates = np.flatnonzero(costs <= ranked[min(most, len(ranked) - 1)])
        chosen, made = [], np.zeros(0, np.int64)
        for _ in range(_BATCHES):
            batch = self._batch(edges, costs, candidates)
            is_invalid, new_edges, makers = validity.pinches(edges, batch, self._count, made)
            is_invalid |= validity.flips(self.surface, self.mesh, edges, batch)
            made, refused = np.append(made, new_edges[~is_invalid[makers]]), batch[is_invalid]
            self._refused = np.vstack(
                [self._refused, np.column_stack([edges.sources[refused], edges.targets[refused]])]
            )
            chosen.append(batch[~is_invalid])
            is_taken = self._with_neighbours(edges, edges.sources[chosen[-1]])
            candidates = candidates[~is_taken[edges.sources[candidates]] & ~np.isin(candidates, refused)]
        return np.concatenate(chosen)

    def _batch(self, edges: Edges, costs: Array, candidates: Array) -> Array:
        """The cheapest edge of each vertex that outranks its neighbours, as in Luby 1986."""
        sources = edges.sources[candidates]
        best = candidates[costs[candidates] == self._least_at_source(sources, costs[candidates])[sources]]
        best = best[np.unique(edges.sources[best], return_index=True)[1]]
        # Costs vary smoothly, so few vertices are cheaper than all of their neighbours. Noise lets more through.
        noisy_costs = costs[best] * self._random.uniform(0.5, 1.5, len(best))
        ranks = np.full(self._count, np.inf)
        ranks[edges.sources[best[np.lexsort([self._random.random(len(best)), noisy_costs])]]] = np.arange(len(best))
        wins = ranks < self._least_at_source(edges.sources, ranks[edges.targets])
        return np.asarray(best[wins[edges.sources[best]]])

    def _contract(self, edges: Edges, chosen: Array) -> None:
        sources, targets = edges.sources[chosen], edges.targets[chosen]
        moves = np.arange(self._count)
        moves[sources] = targets
        triangles = moves[self.mesh.triangles]
        is_contracted_side = triangles == np.roll(triangles, -1, axis=1)
        survives = ~is_contracted_side.any(axis=1)
        wedges = self._wedge_moves(is_contracted_side, triangles != self.mesh.triangles)[self.mesh.wedges]
        self.mesh, self.survivors = Mesh(triangles[survives], wedges[survives]), moves[self.survivors]
        self.quadrics.merge(sources, targets)
        self._refused = self._refused[~self._with_neighbours(edges, sources)[self._refused[:, 0]]]

    def _wedge_moves(self, is_contracted_side: Array, is_moved_corner: Array) -> Array:
        """A wedge becomes the one at the other end of the edge, on its own side of any seam.

        If there is none, or there are two, it stays itself at its new place, and its texture stretches.
        """
        starts, ends = self.mesh.wedges[is_contracted_side], np.roll(self.mesh.wedges, -1, axis=1)[is_contracted_side]
        start_moves = is_moved_corner[is_contracted_side]
        old, new = np.where(start_moves, starts, ends), np.where(start_moves, ends, starts)
        moves = np.arange(len(self.surface.normals))
        moves[old] = new
        undecided = old[moves[old] != new]
        moves[undecided] = undecided
        return moves

    def _least_at_source(self, sources: Array, values: Array) -> Array:
        least = np.full(self._count, np.inf)
        np.minimum.at(least, sources, values)
        return least

    def _with_neighbours(self, edges: Edges, vertices: Array) -> Array:
        """A mask of those vertices, and of all that share an edge with one."""
        mask = np.zeros(self._count, bool)
        mask[vertices] = True
        mask[edges.targets[mask[edges.sources]]] = True
        return mask
