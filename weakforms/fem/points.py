"""Values at given points, on the boundary too, whichever rank holds them."""

from dataclasses import dataclass

import basix
import numpy as np
import shapely
from dolfinx import fem

from geometry.curves import Array
from geometry.meshing.graph import Index
from weakforms.fem.compiler import element
from weakforms.fem.domain import Domain
from weakforms.fem.layout import Layout, basis
from weakforms.fem.parallel import total


@dataclass(frozen=True)
class Located:
    cell: Index  # in the layout, or -1 for a point outside the material
    reference: Array


def locate(layout: Layout, points: Array, slack: float) -> Located:
    """Find each point's cell. A point within `slack` of the material counts as on its boundary."""
    nodes = layout.places(element(layout.cell, layout.degree).basix_element.points)
    low, high = nodes.min(axis=1), nodes.max(axis=1)
    margin = slack + 0.1 * (high - low).max(axis=1, keepdims=True) * (layout.degree > 1)
    boxes = shapely.box(*(low - margin).T, *(high + margin).T)
    point, cell = shapely.STRtree(boxes).query(shapely.points(points))
    found = Located(np.full(len(points), -1), np.zeros((len(points), 2)))
    if len(point):
        reference, miss = _pull_back(layout, nodes[cell], points[point])
        order = np.lexsort((cell, miss, point))
        best = order[np.unique(point[order], return_index=True)[1]]
        best = best[miss[best] <= slack]
        found.cell[point[best]], found.reference[point[best]] = cell[best], reference[best]
    return found


def _pull_back(layout: Layout, nodes: Array, points: Array) -> tuple[Array, Array]:
    """Newton's method, kept inside the cell. Also returns how far from the point it ends."""
    nodes, points = nodes - nodes[:, :1], points - nodes[:, 0]
    corners = basix.geometry(basix.CellType[layout.cell])[
        [0, 1, 2] if layout.cell == "triangle" else [0, 1, 3, 2]
    ]
    sides = np.roll(corners, -1, axis=0) - corners
    reference = np.tile(corners.mean(axis=0), (len(points), 1))
    for _ in range(10):
        table = np.einsum("dpf,pfx->pxd", basis(layout.cell, layout.degree, reference, 1), nodes)
        jacobian = table[..., 1:]
        reference = (
            reference + (np.linalg.pinv(jacobian) @ (points - table[..., 0])[..., None])[..., 0]
        )
        offsets = reference[:, None] - corners
        is_outside = (sides[:, 0] * offsets[..., 1] < sides[:, 1] * offsets[..., 0]).any(axis=1)
        # The nearest point of the cell's edges, in real lengths: cells may be slender.
        real_sides, real_offsets = sides @ jacobian.mT, offsets @ jacobian.mT
        along = (real_sides * real_offsets).sum(-1) / np.maximum((real_sides**2).sum(-1), 1e-300)
        along = np.clip(along, 0, 1)[..., None]
        side = ((real_offsets - along * real_sides) ** 2).sum(-1).argmin(axis=1)
        nearest = (corners + along * sides)[np.arange(len(side)), side]
        reference = np.where(is_outside[:, None], nearest, reference)
    reached = np.einsum("pf,pfx->px", basis(layout.cell, layout.degree, reference)[0], nodes)
    return reference, np.hypot(*(reached - points).T)


def cell_values(function: fem.Function) -> Array:
    """The degrees of freedom as [this rank's cell, node, component]."""
    space = function.function_space
    return function.x.array.reshape(-1, space.dofmap.index_map_bs)[space.dofmap.list]


def sample(function: fem.Function, reference: Array) -> Array:
    """The values at the same reference points in each of this rank's cells."""
    table = function.function_space.element.basix_element.tabulate(0, reference)[0, ..., 0]
    return table @ cell_values(function)


def evaluate(domain: Domain, function: fem.Function, located: Located) -> Array:
    """The values as [point, *shape] on every rank, with NaN outside the material."""
    local = np.full(domain.layout.cell_count + 1, -1)
    local[domain.cells] = np.arange(len(domain.cells))
    mine = np.flatnonzero(local[located.cell] >= 0)
    values = np.zeros((len(located.cell), function.function_space.dofmap.index_map_bs))
    if len(mine):
        shape = function.function_space.element.basix_element
        table = shape.tabulate(0, located.reference[mine])[0, ..., 0]
        dofs = cell_values(function)[local[located.cell[mine]]]
        values[mine] = np.einsum("pf,pfc->pc", table, dofs)
    values = total(domain.comm, values)
    values[located.cell < 0] = np.nan
    return values.reshape(len(values), *function.ufl_shape)
