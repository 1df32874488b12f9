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

__version__ = "0.1.0"

_HOMES = {
    "geometry.materials": ["Isotropic", "Orthotropic"],
    "geometry.readers": ["read"],
    "geometry.section": ["Section"],
    "weakforms.analysis.analyse": ["analyse"],
    "weakforms.analysis.result": ["Result"],
    "weakforms.analysis.convergence": ["converge"],
    "weakforms.analysis.stiffness": ["stiffness"],
    "weakforms.analysis.stress": ["stress"],
    "weakforms.analysis.loads": ["Load", "read_loads"],
    "weakforms.analysis.design": ["properties"],
    "weakforms.analysis.dispersion": ["dispersion"],
    "weakforms.analysis.beam": ["beam"],
    "weakforms.output.pictures": ["plot"],
    "weakforms.reporting": ["report"],
    "weakforms.output.export": ["export"],
    "weakforms.sweeps.run": ["sweep"],
    "weakforms.crosscheck.thinwall": ["thinwall"],
    "weakforms.crosscheck.verify": ["verify"],
    "weakforms.errors": ["InputError", "SolveError"],
    "weakforms.kappa.definition": ["Undefined", "kappa_definition"],
    "weakforms.kappa.flexure": ["Flexure"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = [*sorted(_HOME_OF), "shapes"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'weakforms' has no attribute {name!r}")
    if name == "shapes":
        return import_module("geometry.shapes")
    globals()[name] = getattr(import_module(_HOME_OF[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
