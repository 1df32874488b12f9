"""The meaning of a section file's keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from geometry import shapes
from geometry.errors import InputError, located, unknown
from geometry.materials import Isotropic, Material, Orthotropic, check_nu
from geometry.outlines import polygon
from geometry.readers.validation import checked, keys_of, plain
from geometry.section import Region, Section

type Table = dict[str, Any]


@dataclass
class FileKeys:
    name: str | None = None
    nu: float | None = None
    materials: dict[str, dict[str, Any]] = field(default_factory=dict)
    regions: list[dict[str, Any]] | None = None


@dataclass
class RegionKeys:
    outline: list[list[float]] | None = None
    holes: list[list[list[float]]] = field(default_factory=list)
    shape: str | None = None
    material: str | None = None
    fibre_angle: float = 0.0
    ply_angle: float = 0.0


def from_dict(data: Mapping[str, Any], *, source: str = "") -> Section:
    """The section that a section file's keys describe. `source` is the file's path."""
    with located(source):
        own, rest = _split(plain(data), FileKeys)
        keys = FileKeys(**checked(own, FileKeys))
        materials = {name: _material(name, table) for name, table in keys.materials.items()}
        if keys.nu is not None and materials:
            raise InputError("nu cannot stand beside materials: give each material its own")
        nu = None if keys.nu is None else check_nu(keys.nu)
        regions = []
        if keys.regions is None:
            regions.append(_region(rest, materials))
        else:
            checked(rest, FileKeys)
            for index, table in enumerate(keys.regions):
                with located(f"regions[{index}]"):
                    regions.append(_region(table, materials))
        if not regions:
            raise InputError("regions is empty")
        return Section(tuple(regions), nu=nu, name=keys.name or Path(source).stem)


def _split(table: Table, keys: type) -> tuple[Table, Table]:
    own = {key: value for key, value in table.items() if key in keys_of(keys)}
    return own, {key: value for key, value in table.items() if key not in own}


def _material(name: str, table: Table) -> Material:
    directed = keys_of(Orthotropic).keys() - keys_of(Isotropic).keys()
    kind = Orthotropic if directed & table.keys() else Isotropic
    with located(f"materials.{name}"):
        constants = checked({**table, "name": name}, kind)
    return kind(**constants)


def _region(table: Table, materials: Mapping[str, Material]) -> Region:
    own, parameters = _split(table, RegionKeys)
    keys = RegionKeys(**checked(own, RegionKeys))
    if keys.shape is None:
        checked(parameters, RegionKeys, keys_of(FileKeys))
        if keys.outline is None:
            raise InputError("give an outline or a shape")
        region = polygon(keys.outline, keys.holes)
    else:
        if keys.shape not in shapes.__all__:
            raise unknown("shape", keys.shape, shapes.__all__)
        if keys.outline is not None or keys.holes:
            raise InputError("a shape takes no outline or holes")
        shape = getattr(shapes, keys.shape)
        others = [*keys_of(RegionKeys), *keys_of(FileKeys)]
        (region,) = shape(**checked(parameters, shape, others)).regions
    if keys.material is None and materials:
        raise InputError("material must be given, since the file has materials")
    if keys.material is not None and keys.material not in materials:
        raise unknown("material", keys.material, materials)
    material = None if keys.material is None else materials[keys.material]
    return replace(
        region, material=material, fibre_angle=keys.fibre_angle, ply_angle=keys.ply_angle
    )
