"""A whole blade: the 6×6 matrices of its stations, which the MPI ranks share out."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Unpack

from mpi4py import MPI

from geometry.errors import located
from geometry.readers.blade_file import Planned, planned_stations
from geometry.readers.files import read_data
from geometry.section import Section
from weakforms.analysis.laminates.stations import Blade, Station
from weakforms.analysis.stiffness import stiffness
from weakforms.base.parallel import on_root, together
from weakforms.base.settings import Options, Settings
from weakforms.errors import SolveError
from weakforms.jobs.sharing import share_out

TOL = 1e-3  # the default: a beam model of a blade is no better than that


def blade(source: str | os.PathLike[str] | Mapping[str, Any], **options: Unpack[Options]) -> Blade:
    """The stiffness and mass at each station of a blade.

    Under MPI each rank takes the next station when it is free, and all get the result.

    Args:
        source: A blade file, or a dict with its keys. A station is `{"at": 0.0, "section": …}` with
            anything that `wf.section` takes, or else `at` among a section file's own keys.
        **options: `tol`, `comm` and the other options of `analyse`. `tol` is 1e-3 unless given.

    Returns:
        A `Blade`, with its `stations`, `length` and `mass`. `export(result, "beamdyn")` gives the
        BeamDyn file.

    Example:
        >>> root = {"at": 0, "section": "rectangle b=1 h=2"}  # with no material, the density is 1
        >>> tip = {"at": 10, "section": "rectangle b=1 h=1"}
        >>> round(wf.blade({"stations": [root, tip]}, tol=1e-2).mass, 3)
        15.0
    """
    alone: Options = {"tol": TOL, **options, "comm": MPI.COMM_SELF}
    comm = Settings(**options).comm
    path = "" if isinstance(source, Mapping) else os.fspath(source)
    data = source if isinstance(source, Mapping) else on_root(comm, lambda: read_data(path))
    with located(path):
        name, planned = planned_stations(data, path)
        # All are read before any is solved, so that a slip in the last costs no wait.
        with together(comm):
            read = {i: _read(i, planned[i]) for i in range(comm.rank, len(planned), comm.size)}
        found: list[Station] = []

        def solve(index: int) -> Station:
            section = read.pop(index, None) or _read(index, planned[index])
            return _solved(index, planned[index], section, alone)

        share_out(comm, len(planned), solve, found.append)
    stations = on_root(comm, lambda: tuple(sorted(found, key=lambda station: station.at)))
    return Blade(name=name, stations=stations)


def _read(index: int, station: Planned) -> Section:
    with located(f"stations[{index}]"):
        return station.section()


def _solved(index: int, station: Planned, section: Section, options: Options) -> Station:
    try:
        with located(f"stations[{index}]"):
            return Station.of(station.at, stiffness(section, about=station.about, **options))
    except SolveError as error:
        raise SolveError(f"stations[{index}]: {error}") from error
