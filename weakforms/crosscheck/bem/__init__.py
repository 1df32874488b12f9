"""Torsion and flexure on the boundary alone. docs/cross-checks.md explains the method."""

from weakforms.crosscheck.bem.analyse import analyse_bem

__all__ = ["analyse_bem"]
