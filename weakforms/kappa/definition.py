"""What a definition of κ is, and the four factors that it gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from weakforms.kappa.flexure import Flexure

BEYOND_POLE = "it is negative, as on all flat sections beyond its pole; do not use it in a beam"


class Undefined(Exception):
    """Raised by a definition whose factor does not exist. The message is the reason."""


@dataclass(frozen=True)
class Definition:
    """A function from the flexure solution of a unit force to κ."""

    function: Callable[[Flexure], float]
    name: str
    any_direction: bool = False  # or else it lives on the principal axes, and y and z are rotated

    def __call__(self, flexure: Flexure) -> float:
        return self.function(flexure)


def kappa_definition(function: Callable[[Flexure], float]) -> Definition:
    """Mark a function as a definition of κ, named as the function is."""
    return Definition(function, getattr(function, "__name__", "own"))


@dataclass(frozen=True)
class Factors:
    """κ for a force along y, z and the principal axes u and v. None where it does not exist."""

    y: float | None = None
    z: float | None = None
    u: float | None = None
    v: float | None = None
    details: Mapping[str, float] = field(default_factory=lambda: MappingProxyType({}))

    def to_dict(self) -> dict[str, float | None]:
        return {"y": self.y, "z": self.z, "u": self.u, "v": self.v}

    def distance(self, other: Factors) -> float:
        """The largest relative difference; 1 if a factor exists in only one of the two."""
        pairs = zip(self.to_dict().values(), other.to_dict().values(), strict=True)
        return max(
            0.0 if a == b else 1.0 if a is None or not b else abs(a / b - 1) for a, b in pairs
        )
