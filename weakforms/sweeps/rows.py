"""A result as one flat row, and the key by which a later run knows it."""

import hashlib
import inspect
from collections.abc import Iterable, Sequence
from typing import Any

from geometry.section import Section
from weakforms.analysis.result import Result
from weakforms.kappa.builtin import BUILT_IN
from weakforms.kappa.definition import Definition
from weakforms.sweeps.store import Row

_GEOMETRIC = ("area", "Iy", "Iz", "Iyz", "principal_angle", "J", "Cw")
_POINTS = ("centroid", "shear_centre")
_RIGIDITIES = ("EA", "EIy", "EIz", "EIyz", "GJ", "ECw", "mass_per_length")


def columns(parameters: Iterable[str], definitions: Sequence[Definition]) -> list[str]:
    return [
        *("name", *parameters, "nu", "status"),
        *(f"kappa_{definition.name}_{axis}" for definition in definitions for axis in "yzuv"),
        *_GEOMETRIC,
        *(f"{name}_{axis}" for name in _POINTS for axis in "yz"),
        *(*_RIGIDITIES, "GAs_y", "GAs_z", "error", "message", "key"),
    ]


def values(result: Result) -> Row:
    row: Row = {name: getattr(result, name) for name in ("nu", *_GEOMETRIC, "error")}
    for name, factors in result.kappa.items():
        row |= {f"kappa_{name}_{axis}": value for axis, value in factors.to_dict().items()}
    for name in _POINTS:
        row[f"{name}_y"], row[f"{name}_z"] = getattr(result, name) or (None, None)
    if rigidities := result.rigidities:
        row |= {name: getattr(rigidities, name) for name in _RIGIDITIES}
        row |= {"GAs_y": rigidities.GAs.y, "GAs_z": rigidities.GAs.z}
    return row | {"status": "ok", "message": "; ".join(result.warnings)}


def key(*inputs: Any) -> str:
    """A digest of all that decides a row. It starts with a letter so that it stays text."""
    return "k" + hashlib.sha256(repr([_identity(x) for x in inputs]).encode()).hexdigest()[:16]


def _identity(value: Any) -> Any:
    """Written out field by field, so that keys outlive changes to the classes."""
    if isinstance(value, Section):
        return value.nu, [
            (
                [[vars(curve) for curve in loop] for loop in (*region.loops, region.ply_path)],
                region.material
                and {k: v for k, v in vars(region.material).items() if v is not None},
                (region.fibre_angle, region.ply_angle),
            )
            for region in value.regions
        ]
    if isinstance(value, Definition):
        try:
            return value.name if value.name in BUILT_IN else inspect.getsource(value.function)
        except (OSError, TypeError):
            return value.name
    return value
