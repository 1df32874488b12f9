"""Axial vibration at wave number 0: ∫ ∇w · ∇η dA = λ ∫ w η dA, with λ = ρ ω² / G.

The left side is `torsion.stiffness`.
"""

from ufl import Form, dot, dx
from ufl.core.expr import Expr


def mass(w: Expr, eta: Expr) -> Form:
    return w * eta * dx


def moment(eta: Expr, *, r: Expr, n: Expr) -> Form:
    """∫ s η dA, with s = n · r: how much of the section's rotation a mode holds."""
    return dot(n, r) * eta * dx
