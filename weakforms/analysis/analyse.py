"""The main job: from a section to its constants and shear correction factors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Unpack, overload

from geometry.materials import DEFAULT_NU, Isotropic, check_nu
from geometry.moments import moments
from geometry.section import Section
from weakforms.analysis.homogeneous import analyse_homogeneous
from weakforms.analysis.result import MeshInfo, Result, area_properties
from weakforms.analysis.saint_venant import Poisson
from weakforms.errors import InputError
from weakforms.fem.settings import Options, Settings
from weakforms.kappa import choose
from weakforms.kappa.choose import Choice
from weakforms.kappa.definition import Definition, Factors


@overload
def analyse(
    section: Section,
    nu: float | None = None,
    *,
    kappa: Choice | Iterable[Choice] = ...,
    method: str = ...,
    **options: Unpack[Options],
) -> Result: ...
@overload
def analyse(
    section: Section,
    nu: Sequence[float],
    *,
    kappa: Choice | Iterable[Choice] = ...,
    method: str = ...,
    **options: Unpack[Options],
) -> list[Result]: ...
def analyse(
    section: Section,
    nu: float | Sequence[float] | None = None,
    *,
    kappa: Choice | Iterable[Choice] = "energy",
    method: str = "fem",
    **options: Unpack[Options],
) -> Result | list[Result]:
    """Solve a section's torsion and flexure problems.

    `nu` overrides the section's own; a list of values gives a list of results from one solve.
    `kappa` is a definition's name, "all", a function of your own, or a list of these.
    The options are `tol`, `degree`, `mesh_size`, `cell`, `solver`, `petsc_options`,
    `max_unknowns` and `comm`. Under MPI the call is collective, and every rank gets the result.
    """
    settings, definitions = Settings(**options), choose.definitions(kappa)
    is_single = nu is None or isinstance(nu, Real | str)
    ratios = [poisson(section, value) for value in ([nu] if is_single else nu)]  # type: ignore[union-attr, list-item]
    if not ratios:
        raise InputError("the list of values of nu is empty")
    by_part = [analyse_homogeneous(part, ratios, definitions, settings) for part in section.parts()]
    results = [
        parts[0] if len(parts) == 1 else _separate(section, parts, definitions)
        for parts in zip(*by_part, strict=True)
    ]
    results = [replace(r, warnings=(*section.warnings, *r.warnings)) for r in results]
    return results[0] if is_single else results


def poisson(section: Section, nu: float | None) -> Poisson:
    """The ratio that was asked for, or else the section's own, or else the default."""
    material = next(iter(section.materials), None)
    if nu is None and isinstance(material, Isotropic):
        return Poisson(material.nu, material.nu * material.shear_modulus / material.E)
    return Poisson.isotropic(
        check_nu(next(x for x in (nu, section.nu, DEFAULT_NU) if x is not None))
    )


def _separate(
    section: Section, parts: tuple[Result, ...], definitions: tuple[Definition, ...]
) -> Result:
    """Parts that are not joined twist each by itself, and pass no shear between them."""
    meshes = [part.mesh for part in parts if part.mesh]
    mesh: MeshInfo | None = None
    if meshes:
        mesh = replace(
            meshes[0], cells=sum(m.cells for m in meshes), dofs=sum(m.dofs for m in meshes)
        )
    warning = (
        f"the section has {len(parts)} parts that are not joined along an edge: J is their sum, "
        "and kappa, the shear centre and Cw exist only for each part"
    )
    own = (f"part {i}: {text}" for i, part in enumerate(parts, start=1) for text in part.warnings)
    return Result(
        section=section,
        **area_properties(moments(section.regions)),
        J=sum(part.J for part in parts),
        nu=parts[0].nu,
        kappa={definition.name: Factors() for definition in definitions},
        error=max(part.error for part in parts),
        mesh=mesh,
        method=parts[0].method,
        warnings=(warning, *own),
        parts=parts,
    )
