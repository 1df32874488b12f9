"""Runs a sweep: each rank analyses a section at a time, and rank 0 keeps the file."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from mpi4py import MPI

from geometry.keywords import check_keywords
from geometry.primitives.materials import check_nu
from geometry.readers import read
from geometry.section import Section
from weakforms.analysis.constants.analyse import analyse
from weakforms.base import build
from weakforms.base.parallel import on_root
from weakforms.base.settings import Options, Settings
from weakforms.errors import InputError, SolveError
from weakforms.jobs.sharing import share_out
from weakforms.jobs.sweeps import extras, rows, store
from weakforms.jobs.sweeps.plan import Item, Source, plan
from weakforms.jobs.sweeps.store import Row
from weakforms.kappa import choose
from weakforms.kappa.choose import Choice
from weakforms.kappa.definition import Definition
from weakforms.output.files import PathLike, check_output
from weakforms.output.progress import progress_bar

_WORK_PER_SAVE = 50  # times as long as the last save took, so that saving costs 2 % of a sweep


@dataclass(frozen=True)
class _Task:
    """What every rank knows of a section before any is analysed."""

    digest: str  # of the section alone
    keys: list[str]  # of its row for each ν


@dataclass(frozen=True)
class _Job:
    """What is asked of each section."""

    ratios: list[float]  # or none, for each section's own
    definitions: tuple[Definition, ...]
    extras: tuple[str, ...]
    settings: Settings
    options: Options  # the same, for one rank

    @property
    def each_nu(self) -> Sequence[float | None]:
        return self.ratios or [None]

    def task(self, item: Item, section: Section | Exception) -> _Task:
        own = self.settings
        mesh = own.tol, own.degree, own.mesh_size, own.cell
        identity = (item.name, item.parameters, section, *self.definitions, mesh, *self.extras)
        return _Task(rows.key(section), [rows.key(nu, *identity) for nu in self.each_nu])

    def values(self, section: Section) -> list[Row]:
        results = analyse(section, self.ratios or None, kappa=self.definitions, **self.options)
        found = [rows.values(one) for one in (results if isinstance(results, list) else [results])]
        if "properties" in self.extras:
            extras.add_properties(found, section, self.options)
        if "stiffness" in self.extras:
            for row, nu in zip(found, self.each_nu, strict=True):
                extras.add_stiffness(row, section, nu, self.options)
        return found


def sweep(
    sections: Source | Iterable[Source],
    grid: Mapping[str, Iterable[float]] | None = None,
    *,
    nu: float | Sequence[float] | None = None,
    kappa: Choice | Iterable[Choice] = "energy",
    properties: bool = False,
    stiffness: bool = False,
    output: PathLike | None = None,
    overwrite: bool = False,
    progress: bool = False,
    reading: Mapping[str, Any] | None = None,
    **options: Unpack[Options],
) -> list[Row]:
    """Analyse many sections. Under MPI each rank takes the next as it becomes free.

    Args:
        sections: Catalogue families, or anything that `wf.section` takes; one or a list.
        grid: Values for the keys of section files, names or dicts, as {"h": [1, 2]}. Every
            combination is analysed.
        nu: One value of Poisson's ratio or several, in place of each section's own.
        kappa: A definition's name, "all", a function of your own, or a list of these.
        properties: Whether to add the numbers of `wf.properties`.
        stiffness: Whether to add the 6×6 matrices, as `K11` to `K66` and `M11` to `M66`.
        output: A .csv or .json file. The rows that it already holds are not computed again.
        overwrite: Whether to replace that file instead.
        progress: Whether to show a bar on standard error.
        reading: Keywords for `read`.
        **options: `tol`, `comm` and the other options of `analyse`.

    Returns:
        One flat dict for each section and ν, on every rank. A section that fails has the status
        "failed", and the rest go on.

    Example:
        >>> rows = wf.sweep({"shape": "rectangle", "b": 1}, {"h": [1, 2]})
        >>> [(row["h"], round(row["J"], 3)) for row in rows]
        [(1, 0.141), (2, 0.457)]
    """
    settings, definitions = Settings(**options), choose.definitions(kappa)
    comm, grid = settings.comm, dict(grid or {})
    if "nu" in grid and nu is not None:
        raise InputError("nu is given twice, once in the grid")
    given: Any = grid.pop("nu", nu)
    ratios = [] if given is None else [check_nu(x) for x in dict.fromkeys(np.ravel(given).tolist())]
    wanted = {"properties": properties, "stiffness": stiffness}
    alone: Options = {**options, "tol": settings.tol, "comm": MPI.COMM_SELF}
    job = _Job(ratios, definitions, tuple(x for x in wanted if wanted[x]), settings, alone)
    items = plan(sections, grid)
    columns = rows.columns(grid, definitions, [c for x in job.extras for c in extras.COLUMNS[x]])
    if len(set(columns)) < len(columns):
        raise InputError(f"{', '.join(grid)}: a result's own column cannot be varied")

    check_keywords(read, "reading", reading or {})
    build.check()
    own = range(comm.rank, len(items), comm.size)
    built = {index: _attempt(items[index].section, reading or {}) for index in own}
    shares = comm.allgather([job.task(items[index], built[index]) for index in own])
    tasks = [shares[index % comm.size][index // comm.size] for index in range(len(items))]
    keys = [key for task in tasks for key in task.keys]
    path = (
        None if output is None else on_root(comm, lambda: check_output(output, (".csv", ".json")))
    )
    if path and any(item.path and Path(item.path).resolve() == path.resolve() for item in items):
        raise InputError(f"{path} is one of the sections; choose another name for the output")
    done = on_root(comm, lambda: _resumed(path, keys, columns) if path and not overwrite else {})

    waiting = [i for i, task in enumerate(tasks) if any(key not in done for key in task.keys)]

    def compute(number: int) -> list[Row]:
        index = waiting[number]
        item, task = items[index], tasks[index]
        section = built.pop(index) if index in built else _again(item, task, reading or {})
        found = section if isinstance(section, Exception) else _attempt(job.values, section)
        if isinstance(found, Exception):
            found = [{"status": "failed", "message": _reason(found)}] * len(task.keys)
        head = dict.fromkeys(columns) | {"name": item.name, **item.parameters}
        return [
            head | {"nu": nu, "key": key} | values
            for nu, key, values in zip(job.each_nu, task.keys, found, strict=True)
        ]

    ledger = _Ledger(path if comm.rank == 0 else None, columns, keys, done)
    on_root(comm, ledger.save)
    with progress_bar(len(waiting), progress and comm.rank == 0) as advance:

        def keep(found: list[Row]) -> None:
            ledger.add(found)
            advance()

        try:
            share_out(comm, len(waiting), compute, keep)
        except BaseException:
            with suppress(InputError):
                ledger.save()
            raise
    on_root(comm, ledger.save)
    return on_root(comm, ledger.rows)


def _again(item: Item, task: _Task, reading: Mapping[str, Any]) -> Section | Exception:
    """A section that another rank built for its key. Its file may have been edited since."""
    section = _attempt(item.section, reading)
    if isinstance(section, Section) and rows.key(section) != task.digest:
        return InputError(f"{item.name}: the section changed while the sweep ran")
    return section


def _attempt[T](
    function: Callable[..., T], *arguments: object, **keywords: object
) -> T | Exception:
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        return error


def _reason(error: Exception) -> str:
    kind = "" if isinstance(error, InputError | SolveError) else f"{type(error).__name__}: "
    return kind + " ".join(str(error).split())


def _resumed(path: Path, keys: list[str], columns: list[str]) -> dict[str, Row]:
    """The finished rows of an earlier run. Those that failed are tried again."""
    finished = {row["key"]: row for row in store.load(path) if row["status"] != "failed"}
    foreign = len(finished.keys() - set(keys))
    if foreign or any(row.keys() - set(columns) for row in finished.values()):
        what = f"{foreign} rows from other sections or settings" if foreign else "other columns"
        raise InputError(f"{path} holds {what}; choose another name, or overwrite it")
    return {key: dict.fromkeys(columns) | row for key, row in finished.items()}


class _Ledger:
    """The rows so far. Saving rewrites the file, so it is done less often as the file grows."""

    def __init__(
        self, path: Path | None, columns: list[str], keys: list[str], done: dict[str, Row]
    ) -> None:
        self._path, self._columns, self._keys, self._done = path, columns, keys, done
        self._due = 0.0

    def rows(self) -> list[Row]:
        return [self._done[key] for key in self._keys if key in self._done]

    def add(self, found: list[Row]) -> None:
        self._done.update((row["key"], row) for row in found)
        if time.monotonic() >= self._due:
            with suppress(InputError):  # the last save reports it, once all ranks are done
                self.save()

    def save(self) -> None:
        start = time.thread_time()
        if self._path:
            store.save(self._path, self._columns, self.rows())
        self._due = time.monotonic() + _WORK_PER_SAVE * (time.thread_time() - start)
