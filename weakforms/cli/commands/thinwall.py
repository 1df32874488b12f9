"""weakforms thinwall"""

from pathlib import Path
from typing import Any

import click
from mpi4py import MPI

from weakforms.cli.options import Numbers, json_flag
from weakforms.cli.printing import show
from weakforms.cli.reading import section_argument
from weakforms.fem.parallel import on_root


@click.command()
@section_argument
@click.option("--Qy", "Qy", type=float, default=0.0, help="Shear force along y.")
@click.option("--Qz", "Qz", type=float, default=0.0, help="Shear force along z.")
@click.option("--T", "T", type=float, default=0.0, help="Torque, turning y towards z.")
@click.option(
    "--through",
    type=Numbers(2),
    metavar="Y,Z",
    help="The point that the shear force acts through. [default: the shear centre]",
)
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    help="Save the shear-flow diagram as .png, .svg or .pdf.",
)
@json_flag
def thinwall(section: Any, plot: Path | None, as_json: bool, **load: Any) -> None:
    """Constants and shear flow by thin-walled theory."""
    from weakforms.crosscheck.thinwall import thinwall as by_median_lines

    result = by_median_lines(section, **load)
    if plot:
        on_root(MPI.COMM_WORLD, lambda: result.plot(plot))
    show(result, as_json)
