"""Hands numbered tasks to the ranks as they become free, and brings the answers to rank 0."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from mpi4py import MPI

from weakforms.base.parallel import Comm, portable, together

_PAUSE = 0.02  # seconds between looks at the post: less than the quickest section takes
_WAIT_FOR_RANKS = 2.0  # seconds, after an interruption: as long as a user will wait


def share_out[T](
    comm: Comm, count: int, compute: Callable[[int], T], keep: Callable[[T], None]
) -> None:
    """Call `compute` once for each number below `count`, and `keep` on rank 0 with its answer.

    If `compute` fails on any rank, all raise that error in the end.
    """
    if comm.size == 1:
        for number in range(count):
            keep(compute(number))
        return

    def answer(number: int) -> T | Exception:
        try:
            return compute(number)
        except Exception as error:
            return portable(error)

    post = comm.Dup()
    with _tickets(post, count) as numbers, together(comm):
        if comm.rank > 0:
            MPI.Request.waitall([post.isend(answer(number), 0) for number in numbers])
        else:
            with _Desk(post, keep) as desk:
                for number in numbers:
                    desk.take(answer(number))
                while desk.taken < count:
                    time.sleep(_PAUSE)
                    desk.take()
    post.Free()


@contextmanager
def _tickets(comm: Comm, count: int) -> Iterator[Iterator[int]]:
    """A counter in rank 0's memory, which the others advance without waiting for its reply."""
    one, number = np.ones(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    window = MPI.Win.Allocate(one.nbytes, one.itemsize, comm=comm)
    # One epoch for the whole sweep, as taking a lock would need an answer from rank 0.
    window.Lock_all(MPI.MODE_NOCHECK)
    if comm.rank == 0:
        window.Put(number, 0)
        window.Flush(0)
    comm.Barrier()

    def drawn() -> Iterator[int]:
        while True:
            window.Fetch_and_op(one, number, 0)
            window.Flush(0)
            if number[0] >= count:
                return
            yield int(number[0])

    def free() -> None:
        window.Unlock_all()
        window.Free()

    try:
        yield drawn()
    except BaseException:
        # Freeing is collective, and a rank may have been interrupted alone.
        if _all_come(comm):
            free()
        raise
    free()


def _all_come(comm: Comm) -> bool:
    arrived, deadline = comm.Ibarrier(), time.monotonic() + _WAIT_FOR_RANKS
    while not arrived.Test():
        if time.monotonic() > deadline:
            return False
        time.sleep(_PAUSE)
    return True


class _Desk[T]:
    """Takes the answers on rank 0, and by a thread also while that rank is busy with a task.

    The thread's calls also let MPI serve the counter on networks that cannot do so by themselves.
    """

    def __init__(self, post: Comm, keep: Callable[[T], None]) -> None:
        self.taken = 0
        self._post, self._keep = post, keep
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._clerk = threading.Thread(target=self._watch, daemon=True)
        self._error: Exception | None = None

    def __enter__(self) -> _Desk[T]:
        if MPI.Query_thread() == MPI.THREAD_MULTIPLE:
            self._clerk.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        if self._clerk.is_alive():
            self._clerk.join()
        if self._error:
            raise self._error

    def take(self, *own: T | Exception) -> None:
        """Keep these answers, and all that have come in."""
        with self._lock:
            answers = list(own)
            while self._post.iprobe():
                answers.append(self._post.recv())
            for answer in answers:
                try:
                    if isinstance(answer, Exception):
                        raise answer
                    self._keep(answer)
                except Exception as error:  # raised at the end, as the others wait to be heard
                    self._error = self._error or error
                self.taken += 1

    def _watch(self) -> None:
        while not self._closed.wait(_PAUSE):
            self.take()
