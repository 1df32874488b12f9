"""Torsion and flexure, with the chosen definitions of κ, as a problem for error control."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geometry.curves import Array
from geometry.section import Section
from weakforms.analysis.fields import ON_BOUNDARY
from weakforms.analysis.warping import Body, Warping, energy_gap, solve_warping
from weakforms.fem.control import Gap
from weakforms.fem.domain import Domain
from weakforms.fem.points import locate, sample
from weakforms.fem.settings import Settings
from weakforms.kappa.definition import Definition
from weakforms.kappa.evaluate import Evaluation, evaluate


@dataclass(frozen=True)
class Poisson:
    """Poisson's ratio, and c = ν G / E, which is ν / (2 (1 + ν)) in an isotropic material."""

    nu: float
    c: float

    @classmethod
    def isotropic(cls, nu: float) -> Poisson:
        return cls(nu, nu / (2 * (1 + nu)))


@dataclass(frozen=True)
class Solution:
    warping: Warping
    kappa: dict[tuple[Poisson, str], Evaluation]


@dataclass(frozen=True)
class SaintVenant:
    body: Body
    ratios: tuple[Poisson, ...]  # none for torsion alone
    definitions: tuple[Definition, ...]
    components = 1

    @property
    def section(self) -> Section:
        return self.body.section

    def solve(self, domain: Domain, degree: int, settings: Settings) -> Solution:
        warping = solve_warping(self.body, domain, degree, settings)
        kappa = {
            (ratio, definition.name): evaluate(definition, warping, ratio.nu, ratio.c)
            for ratio in self.ratios
            for definition in self.definitions
        }
        return Solution(warping, kappa)

    def gap(self, low: Solution, high: Solution) -> Gap:
        # The relative error of α0 + c² α1 is largest at the least or at the greatest |c|.
        sizes = [abs(ratio.c) for ratio in self.ratios]
        extremes: set[float | None] = {min(sizes), max(sizes)} if sizes else {None}
        gaps = [energy_gap(low.warping, high.warping, c) for c in sorted(extremes, key=str)]
        gap = Gap(np.max([g.energy for g in gaps], axis=0), gaps[0].share)
        return replace(gap, pointwise=self._probe_gap(low, high))

    def _probe_gap(self, low: Solution, high: Solution) -> Array:
        """Two solutions may cross at a point, so a point value is judged by its whole cell."""
        domain = high.warping.domain
        gap = np.zeros(len(domain.cells))
        for key, fine in high.kappa.items():
            for (point, first), (_, second) in zip(
                low.kappa[key].probes, fine.probes, strict=False
            ):
                slack = ON_BOUNDARY * self.body.moments.gyration_radius
                cell = locate(domain.layout, point[None], slack).cell[0]
                nodes = second.function_space.element.basix_element.points
                for own in np.flatnonzero(domain.cells == cell):
                    a, b = (sample(function, nodes)[own] for function in (first, second))
                    gap[own] = max(gap[own], np.abs(a - b).max() / max(np.abs(b).max(), 1e-300))
        return gap

    def distance(self, first: Solution, second: Solution) -> float:
        return max(
            [
                first.warping.constants.distance(second.warping.constants, self.body.moments),
                *(first.kappa[key].factors.distance(e.factors) for key, e in second.kappa.items()),
            ]
        )
