"""The lowest waves at one wave number, as a problem for error control."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from dolfinx import fem
from numpy.typing import NDArray

from geometry.curves import Array
from geometry.materials import Orthotropic
from geometry.moments import Moments, moments
from geometry.section import Section
from weakforms.analysis.continuum import Medium, raised
from weakforms.fem.control import Gap
from weakforms.fem.domain import Domain, function_from
from weakforms.fem.eigen import Eigensolver
from weakforms.fem.parallel import total
from weakforms.fem.settings import Settings
from weakforms.forms import waves

type Complex = NDArray[np.complex128]

_SPARE = 3  # modes beyond those asked for, so that a group of equal ones is not cut


@dataclass(frozen=True)
class Modes:
    """Rows are modes of unit modal mass. Each holds (ux, uy, uz) at this rank's nodes."""

    domain: Domain
    degree: int
    C: fem.Function
    eigenvalues: Array  # ω², in the medium's units
    shapes: Complex
    momenta: Complex  # the mass matrix times each shape
    energies: Array  # [mode, cell]


@dataclass(frozen=True)
class Waves:
    medium: Medium
    densities: tuple[float, ...]  # relative to the largest
    k: float
    count: int
    head_start = 1.0

    @property
    def section(self) -> Section:
        return self.medium.body.section

    @cached_property
    def inertia(self) -> Moments:
        return moments(self.section.regions, self.densities)

    @property
    def components(self) -> int:
        """Only fibres at an angle to both the beam and its section need the doubled problem."""
        skew = (
            r.fibre_angle % 90 for r in self.section.regions if isinstance(r.material, Orthotropic)
        )
        return 6 if any(skew) else 3

    @property
    def _floor(self) -> float:
        """An eigenvalue far below the section's own, against which those near zero are measured."""
        return 1e-14 / self.inertia.gyration_radius**2

    def _packed(self, shape: Complex) -> Array:
        """A shape as the real unknowns of `forms.waves`."""
        nodes = shape.reshape(-1, 3)
        if self.components == 6:
            return np.hstack([nodes.real, nodes.imag]).ravel()
        return (nodes * (-1j, 1, 1)).real.ravel()

    def _unpacked(self, unknowns: Any) -> Complex:
        nodes = unknowns.reshape(-1, self.components)
        is_doubled = self.components == 6
        return (nodes[:, :3] + 1j * nodes[:, 3:] if is_doubled else nodes * (1j, 1, 1)).ravel()

    def solve(self, domain: Domain, degree: int, settings: Settings) -> Modes:
        space, C = domain.space(degree, (self.components,)), self.medium.tensor(domain, degree)
        rho, radius = domain.by_region(self.densities), self.inertia.gyration_radius
        stiffness = domain.matrix(waves.stiffness, space, 2 * degree, k=self.k, C=C)
        mass = domain.matrix(waves.mass, space, 2 * degree, rho=rho)
        with Eigensolver(stiffness, mass, -1e-2 * (self.k**2 + 1e-2 / radius**2)) as solver:
            vectors = solver.nearest((self.count + _SPARE) * self.components // 3)[1]

        def applied(recipe: Any, **data: Any) -> Complex:
            each = (
                domain.vector(recipe, space, 2 * degree, u=function_from(space, x), **data)
                for x in vectors
            )
            return np.array([self._unpacked(vector) for vector in each])

        # Long bending waves lie below the matrix's round-off. Products by quadrature keep their
        # digits, and a Rayleigh-Ritz step on them also drops the doubled problem's twins.
        shapes = np.array([self._unpacked(vector) for vector in vectors])
        momenta, forces = (
            applied(waves.momentum, rho=rho),
            applied(waves.elastic_forces, k=self.k, C=C),
        )
        weights, basis = np.linalg.eigh(self.products(domain, shapes, momenta))
        basis = basis[:, weights > 0.5] / np.sqrt(weights[weights > 0.5])
        mixing = (
            basis
            @ np.linalg.eigh(basis.conj().T @ self.products(domain, shapes, forces) @ basis)[1]
        ).T
        shapes, momenta = mixing @ shapes, mixing @ momenta
        energies = np.array([self._energy(domain, space, C, shape) for shape in shapes])
        eigenvalues = domain.total(energies.T)
        if self.k == 0:
            eigenvalues[:4] = 0  # the rigid motions
        order = np.argsort(eigenvalues, kind="stable")
        rows = eigenvalues[order], shapes[order], momenta[order], energies[order]
        return Modes(domain, degree, C, *rows)

    def products(self, domain: Domain, first: Complex, second: Complex) -> Any:
        """The inner products of all rows; they are real unless the problem is doubled."""
        own = first.conj() @ second.T
        real, imaginary = total(domain.comm, np.array([own.real, own.imag]))
        return real + 1j * imaginary if self.components == 6 else real

    def _energy(self, domain: Domain, space: Any, C: fem.Function, shape: Complex) -> Array:
        u, degree = function_from(space, self._packed(shape)), space.ufl_element().degree
        return domain.cell_integrals(waves.energy, 2 * degree, u=u, k=self.k, C=C)["energy"]

    def gap(self, low: Modes, high: Modes) -> Gap:
        domain = high.domain
        spaces = [domain.space(modes.degree, (self.components,)) for modes in (low, high)]
        packed = raised(np.array([self._packed(shape) for shape in low.shapes]), *spaces)
        coarse = np.array([self._unpacked(row) for row in packed])
        # Modes of near frequencies may mix, so each is compared with all the coarse ones together.
        wanted = slice(4 * (self.k == 0), self.count)
        missed = (
            high.shapes[wanted] - self.products(domain, coarse, high.momenta[wanted]).T @ coarse
        )
        scale = high.eigenvalues[wanted, None] + self._floor
        energy = np.array([self._energy(domain, spaces[1], high.C, row) for row in missed]) / scale
        # ω errs by half as much as ω².
        return Gap(energy.max(axis=0) / 2, (high.energies[wanted] / scale).max(axis=0))

    def distance(self, first: Modes, second: Modes) -> float:
        a, b = (np.sqrt(modes.eigenvalues[: self.count] + self._floor) for modes in (first, second))
        return float(np.abs(a / b - 1).max())

    def rigid_parts(self, modes: Modes) -> Complex:
        """[mode, motion]: amplitudes whose squares are shares of the kinetic energy.

        The motions are translations along x, u and v, the twist, and the rotations that go with
        bending along u and along v, all about the centre of mass.
        """
        domain, own, (y, z) = modes.domain, self.inertia, self.inertia.centroid
        u, v = own.principal_axes
        motions = [(1, 0, 0, 0, 0, 0), (0, *u, 0, 0, 0), (0, *v, 0, 0, 0), (0, z, -y, 1, 0, 0)]
        motions += [(-n @ (y, z), 0, 0, 0, n[1], -n[0]) for n in (u, v)]
        masses = [*[own.area] * 3, own.Iy + own.Iz, u @ own.tensor @ u, v @ own.tensor @ v]
        space, rho = domain.space(modes.degree, (3,)), domain.by_region(self.densities)
        momenta = [
            domain.vector(waves.rigid_momentum, space, modes.degree + 1, motion=m, rho=rho)
            for m in np.array(motions, dtype=float)
        ]
        parts = modes.shapes @ np.array(momenta).T / np.sqrt(masses)
        real, imaginary = total(domain.comm, np.array([parts.real, parts.imag]))
        return real + 1j * imaginary
