"""The FILE argument, and the flags that say how to read it."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click
from mpi4py import MPI

from weakforms.fem.parallel import on_root


def section_argument(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the section in FILE as its first argument. One rank reads it."""

    @click.argument("file", type=click.Path(path_type=Path))
    @wraps(command)
    def read_first(file: Path, **rest: Any) -> Any:
        from geometry.readers import read

        return command(on_root(MPI.COMM_WORLD, lambda: read(file)), **rest)

    return read_first
