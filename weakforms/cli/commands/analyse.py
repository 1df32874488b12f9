"""weakforms analyse"""

from typing import Any

import click

import weakforms as wf
from weakforms.cli.options import ListsCommand, json_flag, kappa_options, many_nu, solver_options
from weakforms.cli.printing import show
from weakforms.cli.reading import section_argument


@click.command(cls=ListsCommand)
@section_argument
@many_nu
@kappa_options
@click.option("--method", type=click.Choice(["fem", "bem"]), default="fem", show_default=True)
@click.option(
    "--reference", metavar="MATERIAL", help="Add properties transformed to this material."
)
@solver_options()
@json_flag
def analyse(section: Any, nu: list[float], options: Any, as_json: bool, **rest: Any) -> None:
    """Area properties, J, Cw, the shear centre and κ."""
    ratios: Any = nu if len(nu) > 1 else next(iter(nu), None)
    show(wf.analyse(section, ratios, **rest, **options), as_json)
