"""MPI helpers. Their common purpose: an error on one rank is raised on all, and none waits."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from mpi4py import MPI

from geometry.primitives.curves import Array
from weakforms.errors import SolveError

type Comm = MPI.Intracomm

_SHARED = "_weakforms_raised_on_all_ranks"


def check_in(comm: Comm, error: Exception | None = None) -> None:
    """Raise on every rank the first error that any rank brings."""
    if comm.size == 1:
        first = error
    else:
        errors = comm.allgather(None if error is None else portable(error))
        rank = next((rank for rank, found in enumerate(errors) if found is not None), 0)
        first = error if rank == comm.rank else errors[rank]
        if first is not None:
            setattr(first, _SHARED, comm.size)
    if first is not None:
        raise first


def portable(error: Exception) -> Exception:
    """The error, or one that says the same and can be sent to another rank."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return SolveError(f"{type(error).__name__}: {error}")


@contextmanager
def together(comm: Comm) -> Iterator[None]:
    """A block that may fail on some ranks only. Each collective step in it must `check_in`."""
    try:
        yield
    except Exception as error:
        if getattr(error, _SHARED, None) == comm.size:
            raise
        check_in(comm, error)
    else:
        check_in(comm)


def on_root[T](comm: Comm, task: Callable[[], T]) -> T:
    """Run a task on rank 0, and give its result or its error to all."""
    with together(comm):
        value = task() if comm.rank == 0 else None
    return value if comm.size == 1 else comm.bcast(value)  # type: ignore[return-value]


def total(comm: Comm, values: Array) -> Array:
    summed = np.array(values, dtype=float, order="C")
    if comm.size > 1:
        comm.Allreduce(MPI.IN_PLACE, summed)
    return summed
