"""Sections from sections: unions, differences and materials."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from geometry.errors import InputError, located
from geometry.materials import Isotropic, Material, Orthotropic
from geometry.outlines import Vertices, polyline
from geometry.repair.filling import Piece, unite
from geometry.section import Region, Section


def combined(first: Section, second: Section, cut: bool = False) -> Section:
    if not cut:
        if bool(first.materials) != bool(second.materials):
            raise InputError("one section has a material and the other none: use with_material")
        if None not in (first.nu, second.nu) and first.nu != second.nu:
            raise InputError(f"the sections differ in nu ({first.nu} and {second.nu})")
        named = {material.name: material for material in first.materials}
        for material in second.materials:
            if named.get(material.name, material) != material:
                raise InputError(f"two different materials are named {material.name!r}")
    pieces = [Piece(region, "the first section") for region in first.regions]
    pieces += [Piece(region, "the second section", void=cut) for region in second.regions]
    whole = unite(pieces, "; (a - b) | b lets b win")
    nu = second.nu if first.nu is None and not cut else first.nu
    return replace(inherit(whole, [first, second]), nu=nu)


def inherit(whole: Section, sources: Sequence[Section]) -> Section:
    """The whole with the unit and the warnings of what it was made from."""
    units = _distinct(source.unit for source in sources if source.unit)
    notes = _distinct(note for section in (*sources, whole) for note in section.warnings)
    if len(units) > 1:
        notes += (f"parts drawn in {' and '.join(units)} were combined without conversion",)
    return replace(whole, unit=units[0] if len(units) == 1 else None, warnings=notes)


def _distinct(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))


def outline_only(section: Section) -> Section:
    """The same area with no materials, and no boundaries between them."""
    regions = tuple(Region(region.outline, region.holes) for region in section.regions)
    if len(regions) > len(section.parts()):
        regions = unite([Piece(region, "a region") for region in regions]).regions
    return replace(section, regions=regions)


def with_material(
    section: Section,
    material: Material,
    fibre_angle: float = 0.0,
    ply_angle: float | str = 0.0,
    ply_path: Vertices = (),
) -> Section:
    if not isinstance(material, Isotropic | Orthotropic):
        raise InputError(f"{material!r} is not an Isotropic or Orthotropic material")
    if isinstance(ply_angle, str) and ply_angle != "outline":
        raise InputError(f"ply_angle = {ply_angle!r} must be a number or 'outline'")
    angle = 0.0 if isinstance(ply_angle, str) else float(ply_angle)
    if not math.isfinite(fibre_angle + angle):
        raise InputError("fibre_angle and ply_angle must be finite numbers")
    if len(ply_path) and ply_angle:
        raise InputError("give ply_angle or ply_path, not both")
    with located("ply_path"):
        path = polyline(ply_path) if len(ply_path) else ()
    regions = outline_only(section).regions if section.materials else section.regions
    made = (
        replace(
            region,
            material=material,
            fibre_angle=float(fibre_angle),
            ply_angle=angle,
            ply_path=region.outline if ply_angle == "outline" else path,
        )
        for region in regions
    )
    return replace(section, regions=tuple(made), nu=None)
