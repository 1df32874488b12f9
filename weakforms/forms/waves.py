"""Waves u exp(i (k x − ω t)): Dong, Alpdogan and Taciroglu's (27) and (28).

The strain is B u + i k S u. With six components, u holds a real and an imaginary part, as in
(28b). Three suffice if no material couples normal strain to axial shear: u is then (i ux, uy, uz).
"""

from ufl import Form, as_vector, dot, dx
from ufl.core.expr import Expr

from weakforms.forms.elasticity import B, S, rigid, work


def strains(u: Expr, k: Expr) -> list[Expr]:
    if len(u) == 3:
        return [B(u) + k * S(as_vector([-u[0], u[1], u[2]]))]
    real, imaginary = as_vector([u[0], u[1], u[2]]), as_vector([u[3], u[4], u[5]])
    return [B(real) - k * S(imaginary), B(imaginary) + k * S(real)]


def _density(u: Expr, v: Expr, k: Expr, C: Expr) -> Expr:
    return sum(work(C, a, b) for a, b in zip(strains(u, k), strains(v, k), strict=True))


def stiffness(u: Expr, v: Expr, *, k: Expr, C: Expr) -> Form:
    """k² K1 + i k K2 + K3."""
    return _density(u, v, k, C) * dx


def mass(u: Expr, v: Expr, *, rho: Expr) -> Form:
    return rho * dot(u, v) * dx


def elastic_forces(v: Expr, *, u: Expr, k: Expr, C: Expr) -> Form:
    return stiffness(u, v, k=k, C=C)


def momentum(v: Expr, *, u: Expr, rho: Expr) -> Form:
    return mass(u, v, rho=rho)


def rigid_momentum(v: Expr, *, motion: Expr, rho: Expr, r: Expr) -> Form:
    return rho * dot(rigid(motion, r), v) * dx


def energy(*, u: Expr, k: Expr, C: Expr) -> dict[str, Expr]:
    return {"energy": _density(u, u, k, C)}
