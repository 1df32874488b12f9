"""What torsion and flexure give together: energies, and the gap between two solutions.

The stress of a unit force is τ0 + c τ1. As τ1 is orthogonal to every gradient, its energy is
that of τ0 plus c² times that of τ1, and four solves serve every force and every ν.
"""

from collections.abc import Sequence

from ufl import as_matrix, dot
from ufl.core.expr import Expr

from weakforms.forms import flexure, torsion


def unit_stresses(phi: Sequence[Expr], r: Expr, r0: Expr, a: Expr, G: Expr) -> list[Expr]:
    """τ0 for unit forces along u and v, then τ1 for both. Row i of `a` belongs to force i."""
    return [flexure.stress(phi[k], r, r0, a[k % 2, :], k // 2, G) for k in range(4)]


def _products(tau: Sequence[Expr], G: Expr) -> Expr:
    return as_matrix([[dot(first, second) / G for first in tau] for second in tau])


def integrands(
    *, omega: Expr, phi: Sequence[Expr], r: Expr, r0: Expr, a: Expr, pole: Expr, E: Expr, G: Expr
) -> dict[str, Expr]:
    tau = unit_stresses(phi, r, r0, a, G)
    return {
        "energy0": _products(tau[:2], G),  # the left side of Gruttmann and Wagner's (21)
        "energy1": _products(tau[2:], G),
        "Cw": E * torsion.warping_about(pole, omega, r) ** 2,
    }


def gaps(
    *, omega: Sequence[Expr], phi: Sequence[Expr], r: Expr, r0: Expr, a: Expr, G: Expr
) -> dict[str, Expr]:
    """The energies of the difference between two solutions, and the second one's own."""
    low, high = (unit_stresses(phi[4 * k : 4 * k + 4], r, r0[k, :], a, G) for k in range(2))
    low.append(torsion.stress(omega[0], r, G))
    high.append(torsion.stress(omega[1], r, G))
    gap = [fine - coarse for coarse, fine in zip(low, high, strict=True)]
    energies = {}
    for kind, tau in (("", gap), ("own_", high)):
        energies[f"{kind}energy0"] = _products(tau[:2], G)
        energies[f"{kind}energy1"] = _products(tau[2:4], G)
        energies[f"{kind}J"] = dot(tau[4], tau[4]) / G
    return energies
