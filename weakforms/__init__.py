"""Torsion, shear correction factors and stresses of beam cross-sections, on FEniCSx.

    import weakforms as wf
    result = wf.analyse(wf.read("section.toml"), nu=0.3, tol=1e-4)

The names in `__all__` are the public interface. Each loads its libraries when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import mpi4py.MPI  # noqa: F401  (DOLFINx's wheel needs MPI to be loaded first)

import geometry

if getattr(geometry, "PART_OF", None) != "weakforms":
    raise ImportError(
        f"{geometry.__file__ or geometry.__path__} hides the package `geometry` that weakforms "
        "installs and needs; rename it"
    )

if TYPE_CHECKING:
    from geometry import shapes
    from geometry.errors import InputError, SolveError
    from geometry.materials import Isotropic, Orthotropic
    from geometry.readers import as_section as section
    from geometry.readers import read
    from geometry.section import Section
    from weakforms.analysis.analyse import analyse
    from weakforms.analysis.beam import beam
    from weakforms.analysis.convergence import converge
    from weakforms.analysis.design import properties
    from weakforms.analysis.dispersion import dispersion
    from weakforms.analysis.loads import Load, read_loads
    from weakforms.analysis.result import Result
    from weakforms.analysis.stiffness import stiffness
    from weakforms.analysis.stress import stress
    from weakforms.crosscheck.thinwall import thinwall
    from weakforms.crosscheck.verify import verify
    from weakforms.fem.from_dolfinx import section_from_mesh
    from weakforms.kappa.definition import Undefined, kappa_definition
    from weakforms.kappa.flexure import Flexure
    from weakforms.output.export import export
    from weakforms.output.pictures import plot
    from weakforms.reporting import report
    from weakforms.sweeps.run import sweep

__version__ = "0.1.0"

_HOMES = {
    "InputError": "geometry.errors",
    "SolveError": "geometry.errors",
    "Isotropic": "geometry.materials",
    "Orthotropic": "geometry.materials",
    "read": "geometry.readers",
    "section": "geometry.readers:as_section",
    "Section": "geometry.section",
    "shapes": "geometry.shapes",
    "analyse": "weakforms.analysis.analyse",
    "beam": "weakforms.analysis.beam",
    "converge": "weakforms.analysis.convergence",
    "properties": "weakforms.analysis.design",
    "dispersion": "weakforms.analysis.dispersion",
    "Load": "weakforms.analysis.loads",
    "read_loads": "weakforms.analysis.loads",
    "Result": "weakforms.analysis.result",
    "stiffness": "weakforms.analysis.stiffness",
    "stress": "weakforms.analysis.stress",
    "thinwall": "weakforms.crosscheck.thinwall",
    "verify": "weakforms.crosscheck.verify",
    "section_from_mesh": "weakforms.fem.from_dolfinx",
    "Undefined": "weakforms.kappa.definition",
    "kappa_definition": "weakforms.kappa.definition",
    "Flexure": "weakforms.kappa.flexure",
    "export": "weakforms.output.export",
    "plot": "weakforms.output.pictures",
    "report": "weakforms.reporting",
    "sweep": "weakforms.sweeps.run",
}
__all__ = [
    "Flexure",
    "InputError",
    "Isotropic",
    "Load",
    "Orthotropic",
    "Result",
    "Section",
    "SolveError",
    "Undefined",
    "analyse",
    "beam",
    "converge",
    "dispersion",
    "export",
    "kappa_definition",
    "plot",
    "properties",
    "read",
    "read_loads",
    "report",
    "section",
    "section_from_mesh",
    "shapes",
    "stiffness",
    "stress",
    "sweep",
    "thinwall",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'weakforms' has no attribute {name!r}")
    module, _, attribute = _HOMES[name].partition(":")
    home = import_module(module)
    globals()[name] = home if name == "shapes" else getattr(home, attribute or name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
