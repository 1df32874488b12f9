"""Fluxes between cells that carry given sources away, along a spanning tree."""

import numpy as np

from geometry.meshing.graph import Index
from geometry.primitives.curves import Array
from weakforms.base.parallel import Comm, total
from weakforms.fem.equilibrated.neighbours import Neighbours


class Drains:
    """Each rank spans its own cells with trees, and a small tree that all know joins those."""

    def __init__(self, neighbours: Neighbours, comm: Comm) -> None:
        self._neighbours, self._comm = neighbours, comm
        cell = np.arange(len(neighbours.twins)) // neighbours.edges_per_cell
        self._within = _Forest(cell, neighbours.twins, len(cell) // neighbours.edges_per_cell)
        if comm.size > 1:
            counts = comm.allgather(self._within.tree_count)
            self._tree = sum(counts[: comm.rank]) + self._within.trees()
            self._loose_cell = cell[neighbours.loose]
            all_trees = np.concatenate(comm.allgather(self._tree[self._loose_cell]))
            self._between = _Forest(all_trees, neighbours.all_twins, sum(counts))

    def fluxes(self, outflow: Array) -> Array:
        """Outward fluxes [side, field] that add up to each cell's `outflow` [cell, field]."""
        if self._comm.size == 1:
            return self._within.fluxes(outflow)
        by_tree, rest = np.zeros((self._between.node_count, outflow.shape[1])), outflow.copy()
        np.add.at(by_tree, self._tree, outflow)
        crossing = self._between.fluxes(total(self._comm, by_tree))[self._neighbours.among_all]
        np.subtract.at(rest, self._loose_cell, crossing)
        fluxes = self._within.fluxes(rest)
        fluxes[self._neighbours.loose] = crossing
        return fluxes


class _Forest:
    """Spanning trees of a graph. A link is two sides, each of one `node`, that are `twins`."""

    def __init__(self, node: Index, twins: Index, node_count: int) -> None:
        self.node_count, self._side_count = node_count, len(twins)
        self._order, from_parent = _depth_first(node, twins, node_count)
        self._is_root = from_parent[self._order] < 0
        self.tree_count = int(self._is_root.sum())

        # In this order a node is followed by all that drain into it.
        self._first = np.flatnonzero(~self._is_root)
        children = self._order[self._first]
        self._from_parent = from_parent[children]
        self._to_parent = twins[self._from_parent]
        sizes = np.ones(node_count, dtype=np.intp)
        size_of = sizes.data
        for child, parent in zip(
            children[::-1].data, node[self._from_parent][::-1].data, strict=True
        ):
            size_of[parent] += size_of[child]
        self._end = self._first + sizes[children]

    def trees(self) -> Index:
        """Each node's tree, counted from 0."""
        found = np.empty_like(self._order)
        found[self._order] = np.cumsum(self._is_root) - 1
        return found

    def fluxes(self, outflow: Array) -> Array:
        """Each tree's outflow must add up to zero."""
        running = np.zeros((self.node_count + 1, outflow.shape[1]))
        np.cumsum(outflow[self._order], axis=0, out=running[1:])
        drained = running[self._end] - running[self._first]
        fluxes = np.zeros((self._side_count, outflow.shape[1]))
        fluxes[self._to_parent], fluxes[self._from_parent] = drained, -drained
        return fluxes


def _depth_first(node: Index, twins: Index, count: int) -> tuple[Index, Index]:
    """The nodes, tree by tree from the root on; and the side that leads to each, or −1."""
    linked = np.flatnonzero(twins >= 0)
    linked = linked[np.argsort(node[linked], kind="stable")]
    order: list[int] = []
    from_parent, is_seen = np.full(count, -1), bytearray(count)
    # Views of the arrays are read nearly as fast as lists, which would take five times the memory.
    first = np.searchsorted(node[linked], np.arange(count + 1)).data
    side, beyond, leading_to = linked.data, node[twins[linked]].data, from_parent.data
    while len(order) < count:
        waiting = [is_seen.index(False)]
        is_seen[waiting[0]] = True
        while waiting:
            order.append(here := waiting.pop())
            for link in range(first[here], first[here + 1]):
                if not is_seen[there := beyond[link]]:
                    is_seen[there], leading_to[there] = True, side[link]
                    waiting.append(there)
    return np.array(order, dtype=np.intp), from_parent
