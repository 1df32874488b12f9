"""The errors that weakforms raises."""

from geometry.errors import InputError, SolveError

__all__ = ["InputError", "SolveError"]
