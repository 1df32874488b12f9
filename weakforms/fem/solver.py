"""PETSc solves of symmetric systems with a known nullspace."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from itertools import batched
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from petsc4py import PETSc

from geometry.primitives.curves import Array
from weakforms.base import build
from weakforms.base.memory import freed_at_once
from weakforms.base.parallel import total
from weakforms.base.settings import Settings
from weakforms.errors import InputError, SolveError

PREFIX = "weakforms_"
_SMALL = 3_000  # unknowns below which MUMPS's overhead outweighs its speed; timed
_LARGE = 200_000  # unknowns above which memory counts for more than a little overhead
_MINIMUM_FILL, _IN_PARALLEL, _PT_SCOTCH = 2, 2, 1  # MUMPS's numbers for ways to order
_MOST_REFINEMENTS = 8
_REFINED = 1e-7  # a relative step after which the next is round-off
_VALUES_AT_ONCE = 3_200_000  # loads times unknowns; more would show in a large solve's peak
_REASONS = {code: name for name, code in vars(PETSc.KSP.ConvergedReason).items() if name.isupper()}


@contextmanager
def petsc_options(options: Mapping[str, object], prefix: str = PREFIX) -> Iterator[None]:
    """Put options in force for a while. Those that PETSC_OPTIONS already gives are kept."""
    database = PETSc.Options(prefix)
    added = [name for name in options if not database.hasName(name)]
    for name in added:
        database[name] = options[name]
    try:
        yield
    except PETSc.Error as error:
        detail = " ".join(str(error).split("\n")[-2:])
        raise SolveError(f"PETSc failed: {detail}") from error
    finally:
        for name in added:
            del database[name]


def _defaults(matrix: PETSc.Mat, solver: str) -> dict[str, object]:
    if solver == "cg":
        # GAMG fails, or hangs, when a rank has only a few rows.
        pc = "gamg" if matrix.size[0] > 100 * matrix.comm.size else "jacobi"
        return {"ksp_type": "cg", "pc_type": pc, "ksp_rtol": 1e-11, "ksp_max_it": 5000}
    direct: dict[str, object] = {"ksp_type": "preonly", "pc_type": "cholesky", "ksp_rtol": 1e-11}
    if matrix.comm.size == 1 and matrix.size[0] < _SMALL and matrix.block_size == 1:
        # PETSc's own LU works on blocks of like rows, and so outruns its Cholesky.
        return {**direct, "pc_type": "lu", "pc_factor_mat_ordering_type": "qmd"}
    direct |= {"pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_7": _MINIMUM_FILL}
    # Dissection gives each rank an equal share of smaller factors, and no rank the whole graph.
    # On two ranks it takes longer than it saves, and on a matrix of blocks it has crashed.
    is_spread = matrix.comm.size > 2 and matrix.size[0] > _LARGE
    if is_spread and matrix.block_size == 1 and build.orders_in_parallel():
        direct |= {"mat_mumps_icntl_28": _IN_PARALLEL, "mat_mumps_icntl_29": _PT_SCOTCH}
    return direct


def _options(matrix: PETSc.Mat, solver: str, given: Mapping[str, object]) -> dict[str, object]:
    defaults = _defaults(matrix, solver)
    if "pc_type" in given:
        kept = ("ksp_type", "ksp_rtol", "ksp_max_it")
        defaults = {name: value for name, value in defaults.items() if name in kept}
        if given["pc_type"] not in ("cholesky", "lu"):
            defaults["ksp_type"] = "cg"
    return {**defaults, **given}


class Solver:
    """One matrix and one factorisation for many loads. It owns the matrix.

    The columns of `null` span the nullspace, and each solution x has `weights`ᵀ x = 0. Both hold
    this rank's rows.
    """

    def __init__(self, matrix: PETSc.Mat, null: Array, weights: Array, settings: Settings) -> None:
        self._comm, self._method = settings.comm, settings.solver
        self._given = {name.lstrip("-"): value for name, value in settings.petsc_options.items()}
        self._start(matrix)
        self._set_nullspace(null, weights)

    def _start(self, matrix: PETSc.Mat) -> None:
        self.matrix = matrix
        self._x, self._b = matrix.createVecs()
        self._ksp = PETSc.KSP().create(matrix.comm)
        self._ksp.setOptionsPrefix(PREFIX)
        self._is_set_up = False
        self._grounded: list[int] = []  # this rank's rows whose diagonal entry is doubled
        self._held = np.empty(0, dtype=PETSc.IntType)  # this rank's rows that are held at 0

    def _set_nullspace(self, null: Array, weights: Array) -> None:
        self._null, self._weights = null, weights
        self._overlap = np.linalg.inv(total(self._comm, null.T @ weights))

    def _drop_nullspace(self) -> None:
        none = np.empty((self._x.local_size, 0))
        self._null, self._weights, self._overlap = none, none, np.empty((0, 0))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Destruction is collective, so it is not left to the garbage collector.
        for item in (self._ksp, self._x, self._b, self.matrix):
            item.destroy()

    def release(self) -> PETSc.Mat:
        """Free the factors, and give the matrix back as it was. `take` may follow."""
        for item in (self._ksp, self._x, self._b):
            item.destroy()
        self._unground()
        self.matrix.setNullSpace(PETSc.NullSpace())
        return self.matrix

    def take(self, matrix: PETSc.Mat) -> None:
        """After `release`, go on with a matrix that is definite, or that `hold` makes so."""
        self._start(matrix)
        self._drop_nullspace()

    def hold(self, is_held: NDArray[np.bool_], rows: Array) -> Array:
        """Keep these unknowns at 0 from now on, which must leave no nullspace.

        The pattern of the matrix stays, so a direct solver keeps its ordering and its memory.
        Returns what the matrix made of each of the `rows` before.
        """
        if self._is_direct():
            self._unground()
            self._drop_nullspace()
        else:
            self.take(self.release())
        products = self._times(rows)
        self._held = np.flatnonzero(is_held).astype(PETSc.IntType)
        self.matrix.zeroRowsColumns(self._held + self.matrix.getOwnershipRange()[0])
        return products

    def _times(self, rows: Array) -> Array:
        products = np.empty_like(rows)
        for product, own in zip(products, rows, strict=True):
            self._x.array[:] = own
            self.matrix.mult(self._x, self._b)
            product[:] = self._b.array_r
        return products

    def _is_direct(self) -> bool:
        return self._ksp.getPC().getType() in ("cholesky", "lu")

    def imbalance(self, load: Array) -> float:
        """The load's resultant on the nullspace, relative to its size."""
        net, gross = total(self._comm, np.array([load @ self._null, abs(load) @ abs(self._null)]))
        return float((abs(net) / np.maximum(gross, 1e-300)).max(initial=0.0))

    def solve(self, load: Array, action: Callable[[Array], Array] | None = None) -> Array:
        """As `solve_all`, for one load."""
        return self._refined(np.array([load]), action)[0]

    def solve_all(
        self, loads: Iterable[Array], action: Callable[[Array], Array] | None = None
    ) -> Iterator[Array]:
        """Solve for the balanced part of each load, several in one pass through the factors.

        On thin walls, round-off in the matrix's entries acts like a load. Iterative refinement
        removes that, given an `action` that applies the operator by quadrature instead.
        """
        # MUMPS's work space for a batch hardly shrinks with more ranks, so the batch does.
        values = max(self.matrix.size[0] * self._comm.size, 1)
        for batch in batched(loads, max(1, _VALUES_AT_ONCE // values)):
            yield from self._refined(np.array(batch), action)

    def _refined(self, rows: Array, action: Callable[[Array], Array] | None) -> Array:
        if action is None:
            return self._solve(rows)
        # Steps that die away are a better check than the matrix's own residual.
        x = self._solve(rows, is_checked=False)
        for _ in range(_MOST_REFINEMENTS):
            step = self._solve(rows - [action(own) for own in x], is_checked=False)
            x += step
            if (self._norms(step) <= _REFINED * self._norms(x)).all():
                return x
        self._solve(rows)  # raises if the solver is at fault, and not round-off
        return x

    def _norms(self, rows: Array) -> Array:
        return np.sqrt(total(self._comm, np.einsum("ij,ij->i", rows, rows)))

    def _solve(self, loads: Array, is_checked: bool = True) -> Array:
        loads = loads - total(self._comm, loads @ self._null) @ self._overlap.T @ self._weights.T
        loads[:, self._held] = 0
        x = np.zeros_like(loads)
        if self._is_set_up:
            with petsc_options({}):
                self._apply(loads, x)
        else:
            self._set_up_and_solve(loads, x)
        if (reason := self._ksp.getConvergedReason()) < 0:
            steps = self._ksp.getIterationNumber()
            raise SolveError(f"the linear solve failed: {_REASONS[reason]} after {steps} steps")
        if is_checked:
            self._check(loads, x)
        x -= total(self._comm, x @ self._weights) @ self._overlap @ self._null.T
        return x

    def _apply(self, loads: Array, x: Array) -> None:
        """PETSc reads and writes the arrays in place."""
        size = self.matrix.sizes[0], (None, len(loads))
        blocks = [
            PETSc.Mat().createDense(size, array=own.ravel(), comm=self.matrix.comm)
            for own in (loads, x)
        ]
        try:
            with freed_at_once() if self.matrix.size[0] > _LARGE else nullcontext():
                self._ksp.matSolve(*blocks)
        finally:
            for block in blocks:
                block.destroy()

    def _set_up_and_solve(self, loads: Array, x: Array) -> None:
        options = _options(self.matrix, self._method, self._given)
        if options.get("pc_factor_mat_solver_type") == "mumps":
            build.require("MUMPS")
        with petsc_options(options):
            if self.matrix.type.endswith("baij"):
                self._convert_blocks()
            self._ksp.setOperators(self.matrix)
            self._ksp.setFromOptions()
            if self._overlap.size and self._is_direct():
                self._ground()
            elif self._overlap.size:
                self._attach_nullspace()
            self.matrix.setOption(PETSc.Mat.Option.SPD, self._ksp.getPC().getType() != "lu")
            self._apply(loads, x)
            unused = [name for name in self._given if not PETSc.Options().used(PREFIX + name)]
        if unused:
            raise InputError(f"PETSc did not use the option {unused[0]}; is it misspelt?")
        self._is_set_up = True

    def _convert_blocks(self) -> None:
        """MUMPS's Cholesky takes one triangle of them, and any method takes plain rows."""
        chosen = PETSc.Options(PREFIX)
        method = [chosen.getString(name, "") for name in ("pc_type", "pc_factor_mat_solver_type")]
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self.matrix.convert("sbaij" if method == ["cholesky", "mumps"] else "aij")

    def _ground(self) -> None:
        """Stiffen as many unknowns as the nullspace has vectors, so that Cholesky applies.

        A balanced load leaves these springs slack, so the solution is unchanged. The stiffest
        places are chosen, as a spring in soft material would hold the stiff one badly.
        """
        diagonal = self.matrix.getDiagonal()
        free = self._null * np.sqrt(np.abs(diagonal.array_r))[:, None]
        for _ in range(free.shape[1]):
            size = (free**2).sum(axis=1)
            row = int(size.argmax()) if len(size) else -1
            offers = np.zeros((self._comm.size, 1 + free.shape[1]))
            if row >= 0:
                offers[self._comm.rank] = size[row], *free[row]
            offers = total(self._comm, offers)
            rank = int(offers[:, 0].argmax())
            if rank == self._comm.rank:
                diagonal.array[row] *= 2
                self._grounded.append(row)
            norm, direction = offers[rank, 0], offers[rank, 1:]
            free = free - np.outer(free @ direction, direction / norm)
        self.matrix.setDiagonal(diagonal)
        diagonal.destroy()

    def _unground(self) -> None:
        diagonal = self.matrix.getDiagonal()
        diagonal.array[self._grounded] /= 2
        self.matrix.setDiagonal(diagonal)
        diagonal.destroy()
        self._grounded = []

    def _attach_nullspace(self) -> None:
        gram = total(self._comm, self._null.T @ self._null)
        vectors: list[Any] = []
        for column in np.linalg.solve(np.linalg.cholesky(gram), self._null.T):
            vectors.append(self._x.duplicate())
            vectors[-1].array[:] = column
        nullspace = PETSc.NullSpace().create(vectors=vectors, comm=self.matrix.comm)
        self.matrix.setNullSpace(nullspace)
        self.matrix.setNearNullSpace(nullspace)
        for item in (nullspace, *vectors):
            item.destroy()

    def _check(self, loads: Array, x: Array) -> None:
        """PETSc reports success for a bare preconditioner too, so look at the residual itself."""
        residuals = self._times(x)
        residuals -= loads
        left, load = self._norms(residuals), self._norms(loads)
        is_small = left <= min(1e5 * self._ksp.getTolerances()[0], 1e-2) * load
        if not is_small.all():
            is_small |= left <= 1e-13 * self.matrix.norm() * self._norms(x)
        if not is_small.all():
            worst = (left[~is_small] / load[~is_small]).max()
            raise SolveError(f"the linear solve left a relative residual of {worst:.1e}")
