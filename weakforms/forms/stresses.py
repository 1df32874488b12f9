"""The stresses (σ, τxy, τxz) of each unit load. Symbols are as in `torsion` and `flexure`."""

from ufl import as_vector, dot
from ufl.core.expr import Expr


def normal(sigma: Expr) -> Expr:
    return as_vector([sigma, 0, 0])


def shear(tau: Expr) -> Expr:
    return as_vector([0, tau[0], tau[1]])


def bending(r: Expr, inverse: Expr, E: Expr) -> tuple[Expr, Expr]:
    """σ under My = ∫σz and under Mz = −∫σy. `inverse` is that of ∫ E r ⊗ r."""
    by_y, by_z = dot(inverse, r)
    return E * by_z, -E * by_y
