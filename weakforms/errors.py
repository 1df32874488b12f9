"""The errors that weakforms raises."""

from geometry.errors import InputError

__all__ = ["InputError", "SolveError"]


class SolveError(RuntimeError):
    """The input is valid, but meshing, compiling or solving failed."""
