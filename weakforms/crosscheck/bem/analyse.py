"""The results of a connected section of one material, by boundary elements."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from geometry.curves import Array, Curve, Placement, Point, as_point
from geometry.errors import place
from geometry.moments import Moments, moments
from geometry.section import Section
from weakforms.analysis.result import MeshInfo, Result, area_properties, as_matrix
from weakforms.crosscheck.bem import control
from weakforms.crosscheck.bem.control import HIGH_ORDER, MAX_PANELS, Estimated
from weakforms.crosscheck.bem.saint_venant import Solution
from weakforms.crosscheck.boundary import free_boundary, require_one_material
from weakforms.errors import InputError
from weakforms.fem.parallel import on_root
from weakforms.fem.settings import Settings
from weakforms.kappa.definition import BEYOND_POLE, Definition, Factors

if TYPE_CHECKING:
    from weakforms.analysis.saint_venant import Poisson

_NARROWEST_NOTCH = 2e-3  # radians
_PROBE = 1e-4  # of a curve's parameter


def analyse_bem(
    section: Section,
    ratios: Sequence[Poisson],
    definitions: tuple[Definition, ...],
    settings: Settings,
) -> list[Result]:
    require_one_material(section, "boundary elements")
    _check(settings)
    own = moments(section.regions)
    estimated = on_root(settings.comm, lambda: _solve(section, own, ratios, settings))
    return [_result(section, own, estimated, ratio, definitions) for ratio in ratios]


def _check(settings: Settings) -> None:
    if (settings.cell, settings.solver) != (
        Settings.cell,
        Settings.solver,
    ) or settings.petsc_options:
        raise InputError("the cell, the solver and PETSc's options are for finite elements only")
    if settings.degree is not None and settings.mesh_size is None:
        raise InputError("boundary elements take a degree only together with a mesh size")


def _refuse_cracks(curves: Sequence[Curve]) -> None:
    """Where two faces close up, their equations become one, and the error estimate fails."""
    for before, after in product(curves, repeat=2):
        if before.end == after.start:
            shift = Placement(offset=(-after.start[0], -after.start[1]))
            faces = before.reversed().placed(shift), after.placed(shift)
            # Two points equally far from the vertex tell on which side a tangent face lies.
            reach = [np.hypot(*face.at(_PROBE)) for face in faces]
            first, second = (
                complex(*face.at(_PROBE * min(reach) / own))
                for face, own in zip(faces, reach, strict=True)
            )
            if -1e-12 < cmath.phase(second / first) < _NARROWEST_NOTCH:
                raise InputError(
                    f"boundary elements cannot take the crack or cusp at {place(after.start)}; "
                    "use finite elements"
                )


def _solve(
    section: Section, own: Moments, ratios: Sequence[Poisson], settings: Settings
) -> Estimated:
    """On a copy with principal axes through the origin, and a radius of gyration of 1."""
    shift = Placement(offset=(-own.centroid[0], -own.centroid[1]))
    turn = Placement(angle=-own.principal_angle, scale=1 / own.gyration_radius)
    boundary = free_boundary(section)
    most = min(MAX_PANELS, settings.max_unknowns // HIGH_ORDER)
    control.check_count(len(boundary), most)
    _refuse_cracks(boundary)
    curves = [curve.placed(shift).placed(turn) for curve in boundary]
    distance = partial(_distance, axes=own.principal_axes, ratios=ratios)
    # A singular system shows as an infinite error, and is refused as such.
    with np.errstate(all="ignore"):
        if settings.mesh_size is None:
            return control.adapt(curves, distance, settings.tol, most)
        size, degree = settings.mesh_size * turn.scale, settings.degree or HIGH_ORDER - 1
        return control.on_uniform_panels(curves, distance, size, degree, most)


def _kappa(solution: Solution, c: float, axes: Array) -> dict[str, Array]:
    """For each definition, the factors along y, z, u and v."""
    return {
        name: 1 / np.concatenate([np.diag(axes.T @ tensor @ axes), np.diag(tensor)])
        for name, tensor in solution.flexibilities(c).items()
    }


def _distance(first: Solution, second: Solution, axes: Array, ratios: Sequence[Poisson]) -> float:
    """The largest relative difference of what is reported, on the finite elements' scales."""
    gaps = [
        first.J / second.J - 1,
        (first.Cw - second.Cw) / max(second.Cw, second.J),
        np.hypot(*(first.shear_centre - second.shear_centre)),
        np.hypot(*(first.r0 - second.r0)),
    ]
    for ratio in ratios:
        one, other = (_kappa(solution, ratio.c, axes) for solution in (first, second))
        gaps += [gap for name in one for gap in one[name] / other[name] - 1]
    return float(np.abs(gaps).max())


def _result(
    section: Section,
    own: Moments,
    estimated: Estimated,
    ratio: Poisson,
    definitions: tuple[Definition, ...],
) -> Result:
    solution, axes, length = estimated.solution, own.principal_axes, own.gyration_radius

    def in_file(point: Array) -> Point:
        return as_point(own.centroid + length * point @ axes)

    kappa = {name: Factors(*k.tolist()) for name, k in _kappa(solution, ratio.c, axes).items()}
    warnings = [*estimated.warnings, *_beyond_pole(kappa["hutchinson"], own)]
    for name in (definition.name for definition in definitions if definition.name not in kappa):
        kappa[name] = Factors()
        warnings.append(f"{name} kappa: boundary elements do not give it; use finite elements")
    y0, z0 = in_file(solution.r0)
    dofs = estimated.panels * (estimated.degree + 1)
    return Result(
        section=section,
        **area_properties(own),
        J=solution.J * length**4,
        Cw=solution.Cw * length**6,
        shear_centre=in_file(solution.shear_centre),
        pilkey_shear_centre=in_file(solution.shear_centre + ratio.c * solution.pilkey_shift),
        y0=y0,
        z0=z0,
        nu=ratio.nu,
        alpha=as_matrix(axes.T @ solution.alpha(ratio.c) @ axes),
        kappa=kappa,
        error=estimated.error,
        mesh=MeshInfo(estimated.panels, dofs, estimated.degree, "panel"),
        method="bem",
        warnings=tuple(warnings),
    )


def _beyond_pole(factors: Factors, own: Moments) -> list[str]:
    axes = [axis for axis in ("uv" if own.principal_angle else "yz") if getattr(factors, axis) < 0]
    return [f"hutchinson kappa along {' and '.join(axes)}: {BEYOND_POLE}"] if axes else []
