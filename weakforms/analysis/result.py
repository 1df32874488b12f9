"""The result of an analysis."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from geometry.curves import Point, as_point
from geometry.moments import Moments, principal_angle, turned_axes
from geometry.section import Section
from weakforms.errors import InputError
from weakforms.kappa.definition import Factors

if TYPE_CHECKING:
    from weakforms.analysis.fields import Fields

FORMAT = 1

type Matrix = tuple[tuple[float, ...], ...]


def as_matrix(values: ArrayLike) -> Matrix:
    return tuple(map(tuple, np.asarray(values, dtype=float).tolist()))


def plain(value: Any) -> Any:
    """The same value in JSON's own types."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


class Shown:
    """Shows as a table in a terminal and in a notebook."""

    _tables: ClassVar[str]  # its module in output/tables

    def __repr__(self) -> str:
        from weakforms.output.render import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from weakforms.output.render import as_html

        return as_html(self)


@dataclass(frozen=True)
class MeshInfo:
    cells: int
    dofs: int
    degree: int
    cell: str

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class Rigidities:
    """What the materials add. Bending rigidities are about the elastic centroid."""

    EA: float
    elastic_centroid: Point
    elastic_principal_angle: float
    EIy: float
    EIz: float
    EIyz: float
    GA: float
    GJ: float
    ECw: float | None
    GAs: Factors
    mass_per_length: float | None

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


@dataclass(frozen=True, kw_only=True)
class Transformed:
    """The constants of a section of one reference material that has the same rigidities."""

    material: str
    area: float
    Iy: float
    Iz: float
    Iyz: float
    J: float
    Cw: float | None
    shear_area: Factors

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AreaProperties(Shown):
    """What the result of every method begins with."""

    section: Section
    area: float
    centroid: Point
    Iy: float
    Iz: float
    Iyz: float
    principal_angle: float
    Iu: float
    Iv: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(AreaProperties):
    """A section's properties; docs/results.md defines each. None marks what does not exist."""

    _tables = "analysis"

    J: float
    Cw: float | None = None
    shear_centre: Point | None = None
    pilkey_shear_centre: Point | None = None
    y0: float | None = None
    z0: float | None = None
    nu: float | None
    alpha: Matrix | None = None
    kappa: Mapping[str, Factors]
    rigidities: Rigidities | None = None
    transformed: Transformed | None = None
    error: float
    mesh: MeshInfo | None
    method: str = "fem"
    warnings: tuple[str, ...] = ()
    parts: tuple[Result, ...] = ()
    _fields: Callable[[], Fields] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "kappa", MappingProxyType(dict(self.kappa)))

    @property
    def kappa_y(self) -> float | None:
        """The energy factor for a force along y."""
        return self.kappa["energy"].y

    @property
    def kappa_z(self) -> float | None:
        """The energy factor for a force along z."""
        return self.kappa["energy"].z

    @property
    def shear_area(self) -> Factors:
        """The energy factors times the area. Several materials have `rigidities.GAs` instead."""
        return (
            Factors()
            if len(self.section.materials) > 1
            else scaled(self.kappa["energy"], self.area)
        )

    @property
    def principal_shear_angle(self) -> float | None:
        """Degrees from y to the nearer of Schramm's principal shear axes, those of α."""
        return None if self.alpha is None else principal_angle(np.array(self.alpha), self.error)

    @property
    def principal_shear_kappa(self) -> tuple[float, float] | None:
        """The energy factors along that axis and across it."""
        if self.principal_shear_angle is None:
            return None
        axes = turned_axes(self.principal_shear_angle)
        return as_point(1 / np.diag(axes @ np.array(self.alpha) @ axes.T))

    @cached_property
    def fields(self) -> Fields:
        """The warping functions and stresses. Under MPI, the first use is collective."""
        if self._fields is None:
            reason = "use those of each of its `parts`" if self.parts else "see docs/python.md"
            raise InputError(f"this result has no finite-element fields; {reason}")
        return self._fields()

    def to_dict(self) -> dict[str, Any]:
        """The keys and values that `weakforms analyse --json` prints."""
        names = (
            "area centroid Iy Iz Iyz principal_angle Iu Iv J Cw shear_centre pilkey_shear_centre "
            "y0 z0 nu kappa alpha shear_area principal_shear_angle principal_shear_kappa "
            "error method mesh warnings parts"
        )
        return {
            "format": FORMAT,
            "name": self.section.name,
            "unit": self.section.unit,
            **{name: plain(getattr(self, name)) for name in names.split()},
            "kappa_details": {name: dict(k.details) for name, k in self.kappa.items() if k.details},
            **(self.rigidities.to_dict() if self.rigidities else {}),
            **({"transformed": self.transformed.to_dict()} if self.transformed else {}),
        }


def gyration_radius(own: AreaProperties) -> float:
    return math.sqrt((own.Iy + own.Iz) / own.area)


def scaled(factors: Factors, scale: float) -> Factors:
    y, z, u, v = (None if x is None else x * scale for x in factors.to_dict().values())
    return Factors(y, z, u, v)


def area_properties(moments: Moments) -> dict[str, Any]:
    """The part of a result that needs no solve. Iu = ∫v² and Iv = ∫u²."""
    Iv, Iu = np.diag(moments.principal_axes @ moments.tensor @ moments.principal_axes.T)
    names = ("area", "centroid", "Iy", "Iz", "Iyz", "principal_angle")
    return {name: getattr(moments, name) for name in names} | {"Iu": float(Iu), "Iv": float(Iv)}
