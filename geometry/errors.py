"""The error for input that cannot be analysed."""

from collections.abc import Iterable


class InputError(ValueError):
    """The input is at fault. The message is one line that names the cause and its place."""


def place(point: Iterable[float]) -> str:
    """A point as it appears in messages."""
    return "(" + ", ".join(f"{value + 0.0:.10g}" for value in point) + ")"
