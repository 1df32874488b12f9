"""Solves for functions that are one constant along each contour, as stress functions are."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

import numpy as np
from dolfinx import fem, la
from petsc4py import PETSc

from geometry.meshing.graph import Index
from geometry.primitives.curves import Array
from weakforms.base.parallel import Comm, total
from weakforms.fem.domain import owned
from weakforms.fem.equilibrated.neighbours import Neighbours
from weakforms.fem.solver import Solver, petsc_options

_FEW_HOLES = 8  # each costs a solve; for more, a new matrix and its ordering cost less; timed


def solve_by_contours(
    neighbours: Neighbours, space: fem.FunctionSpace, solver: Solver, loads: Iterable[Array]
) -> Iterator[Array]:
    """Solve with one value for each contour's unknowns, which is 0 on the longest.

    This uses up the `solver` of the space's matrix.
    """
    contours = neighbours.contours()
    contour, holes = _contour_of_unknowns(neighbours, space, contours), int(contours.max())
    solve = _by_superposition if holes <= _FEW_HOLES else _by_merging
    return solve(space.mesh.comm, contour, holes, solver, loads)


def _by_superposition(
    comm: Comm, contour: Index, holes: int, solver: Solver, loads: Iterable[Array]
) -> Iterator[Array]:
    """With every contour held at 0, plus a multiple of each hole's harmonic function."""
    on_holes = (contour == np.arange(1, holes + 1)[:, None]).astype(float)
    forces = solver.hold(contour >= 0, on_holes)
    unsolved: deque[Array] = deque()

    def noted() -> Iterator[Array]:
        for load in loads:
            unsolved.append(load)
            yield load

    solved = solver.solve_all(chain(-forces, noted()))
    harmonic = on_holes + np.reshape([*islice(solved, holes)], on_holes.shape)
    flexibility = np.linalg.inv(total(comm, harmonic @ forces.T))
    for x in solved:
        yield x + flexibility @ total(comm, harmonic @ unsolved.popleft()) @ harmonic


def _by_merging(
    comm: Comm, contour: Index, holes: int, solver: Solver, loads: Iterable[Array]
) -> Iterator[Array]:
    spread = _spreading(comm, contour, holes)
    merged, whole = spread.createVecs()
    try:
        solver.take(_merged(solver.release(), spread))
        for x in solver.solve_all(_mapped(spread.multTranspose, b, whole, merged) for b in loads):
            yield _mapped(spread.mult, x, merged, whole)
    finally:
        for item in (spread, merged, whole):
            item.destroy()


def _mapped(product: Callable[..., None], x: Array, given: PETSc.Vec, found: PETSc.Vec) -> Array:
    given.array[:] = x
    product(given, found)
    return found.array_r.copy()


def _merged(matrix: PETSc.Mat, spread: PETSc.Mat) -> PETSc.Mat:
    # PETSc's default for ranks has arrays of the whole problem's size on each, and that for one
    # takes a time that goes with the square of a contour's length.
    with petsc_options({"matptap_via": "allatonce" if matrix.comm.size > 1 else "rap"}, ""):
        product = matrix.ptap(spread)
    matrix.destroy()
    merged = product.copy()  # a product keeps its intermediate results, of twice its own size
    product.destroy()
    return merged


def _contour_of_unknowns(
    neighbours: Neighbours, space: fem.FunctionSpace, contours: Index
) -> Index:
    """For each unknown that this rank owns, its contour, or −1."""
    own = contours[neighbours.among_all]
    cell, edge = np.divmod(neighbours.loose[own >= 0], neighbours.edges_per_cell)
    on_edges = np.array(space.ufl_element().entity_closure_dofs[1])
    unknowns = space.dofmap.list[cell[:, None], on_edges[edge]]
    # A rank may own a point of the boundary, and none of the edges that meet in it.
    votes = la.vector(space.dofmap.index_map, 2)
    votes.array.reshape(-1, 2)[unknowns] = np.column_stack([own[own >= 0], np.ones(len(cell))])[
        :, None
    ]
    votes.scatter_reverse(la.InsertMode.add)
    summed, count = owned(votes).reshape(-1, 2).T.astype(np.intp)
    return np.where(count > 0, summed // np.maximum(count, 1), -1)


def _spreading(comm: Comm, contour: Index, holes: int) -> PETSc.Mat:
    """From the inner unknowns, and then one for each contour but the first, to all unknowns."""
    is_inner = contour < 0
    inner = comm.allgather(int(is_inner.sum()))
    first = sum(inner[: comm.rank])
    column = np.where(is_inner, first + np.cumsum(is_inner), sum(inner) + contour) - 1
    is_free = contour != 0
    own = inner[comm.rank] + (holes if comm.rank == comm.size - 1 else 0)
    rows = np.r_[0, np.cumsum(is_free)].astype(PETSc.IntType)
    entries = rows, column[is_free].astype(PETSc.IntType), np.ones(rows[-1])
    return PETSc.Mat().createAIJ(((len(contour), None), (own, None)), csr=entries, comm=comm)
