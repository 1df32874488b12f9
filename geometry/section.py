"""A section: regions bounded by exact curves, each of one material."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from geometry.curves import Curve, Loop, Placement, Point, reversed_loop
from geometry.errors import InputError
from geometry.materials import Material


@dataclass(frozen=True)
class Region:
    """A connected area. The material lies to the left of every curve of every loop."""

    outline: Loop
    holes: tuple[Loop, ...] = ()
    material: Material | None = None
    fibre_angle: float = 0.0
    ply_angle: float = 0.0
    ply_path: tuple[Curve, ...] = ()  # if given, plies follow its tangent at the nearest point

    @property
    def loops(self) -> tuple[Loop, ...]:
        return (self.outline, *self.holes)

    @property
    def curves(self) -> Iterator[Curve]:
        return (curve for loop in self.loops for curve in loop)

    def placed(self, placement: Placement) -> Region:
        loops = [tuple(curve.placed(placement) for curve in loop) for loop in self.loops]
        if placement.mirror:
            loops = [reversed_loop(loop) for loop in loops]
        ply = math.radians(self.ply_angle)
        y, z = placement.vector((math.cos(ply), math.sin(ply)))
        return replace(
            self,
            outline=loops[0],
            holes=tuple(loops[1:]),
            ply_angle=math.degrees(math.atan2(z, y)),
            ply_path=tuple(curve.placed(placement) for curve in self.ply_path),
        )


@dataclass(frozen=True)
class Wall:
    """A line or arc of a thin-walled section's median line, and its thickness."""

    median: Curve
    t: float


@dataclass(frozen=True)
class Section:
    """A beam's cross-section.

    Regions do not overlap, and two that touch hold the same curve, reversed, along their
    contact. Readers and shapes establish this; the mesher relies on it.
    """

    regions: tuple[Region, ...]
    nu: float | None = None  # the file's own, for a section without materials
    walls: tuple[Wall, ...] = ()  # the median lines, where they are known
    name: str = ""
    unit: str | None = None
    warnings: tuple[str, ...] = ()  # what was repaired or passed over on the way in

    @property
    def materials(self) -> tuple[Material, ...]:
        """The distinct materials, in order of appearance; none for a plain section."""
        return tuple(dict.fromkeys(r.material for r in self.regions if r.material is not None))

    def placed(self, placement: Placement) -> Section:
        walls = (Wall(w.median.placed(placement), w.t * placement.scale) for w in self.walls)
        regions = (region.placed(placement) for region in self.regions)
        return replace(self, regions=tuple(regions), walls=tuple(walls))

    def moved(self, y: float = 0.0, z: float = 0.0) -> Section:
        """A copy shifted by y and z."""
        _check_finite(y=y, z=z)
        return self._resolved(Placement(offset=(float(y), float(z))))

    def rotated(self, angle: float, about: Point = (0.0, 0.0)) -> Section:
        """A copy turned by `angle` degrees, from y towards z."""
        _check_finite(angle=angle)
        return self._placed_about(about, Placement(angle=float(angle)))

    def mirrored(self, coordinate: str = "y", about: Point = (0.0, 0.0)) -> Section:
        """A mirror image. "y" swaps left and right; "z" swaps top and bottom."""
        if coordinate not in ("y", "z"):
            raise InputError(
                f"mirror = {coordinate!r} must be 'y' or 'z', the coordinate to negate"
            )
        return self._placed_about(about, Placement(angle=180 * (coordinate == "z"), mirror=True))

    def scaled(self, factor: float, about: Point = (0.0, 0.0)) -> Section:
        """A copy with every length multiplied by `factor`. It no longer names a unit."""
        if not 0 < factor < math.inf:
            raise InputError(f"scale = {factor:g} must be positive")
        return replace(self._placed_about(about, Placement(scale=float(factor))), unit=None)

    def _placed_about(self, centre: Point, placement: Placement) -> Section:
        _check_finite(y=centre[0], z=centre[1])
        y, z = placement.vector(centre)
        offset = float(centre[0] - y), float(centre[1] - z)
        return self._resolved(replace(placement, offset=offset))

    def _resolved(self, placement: Placement) -> Section:
        """Placed, and refused if floating-point numbers can no longer hold its shape."""
        from geometry.repair.noding import Extent

        section = self.placed(placement)
        Extent.of(curve for region in section.regions for curve in region.outline)
        return section

    def with_material(
        self,
        material: Material,
        *,
        fibre_angle: float = 0.0,
        ply_angle: float | str = 0.0,
        ply_path: Sequence[Sequence[float]] = (),
    ) -> Section:
        """A copy made of one material. The keywords are those of a section file's region."""
        from geometry.building import with_material

        return with_material(self, material, fibre_angle, ply_angle, ply_path)

    def __or__(self, other: Section) -> Section:
        """The union. Different materials may touch but not overlap: use `(a - b) | b`."""
        from geometry.building import combined

        return combined(self, other) if isinstance(other, Section) else NotImplemented

    def __sub__(self, other: Section) -> Section:
        """This section without the area of the other."""
        from geometry.building import combined

        return combined(self, other, cut=True) if isinstance(other, Section) else NotImplemented

    def __repr__(self) -> str:
        holes = sum(len(region.holes) for region in self.regions)
        curves = sum(len(loop) for region in self.regions for loop in region.loops)
        return f"<Section {self.name!r}: regions={len(self.regions)}, {holes=}, {curves=}>"

    def parts(self) -> tuple[Section, ...]:
        """The pieces that hold together. Regions that meet only in a point are separate."""
        if len(self.regions) == 1:
            return (self,)
        owner = {curve: i for i, region in enumerate(self.regions) for curve in region.curves}
        contacts = ((i, owner.get(curve.reversed(), i)) for curve, i in owner.items())
        groups: dict[int, list[Region]] = {}
        for region, label in zip(
            self.regions, connected_labels(len(self.regions), contacts), strict=True
        ):
            groups.setdefault(label, []).append(region)
        if len(groups) == 1:
            return (self,)
        return tuple(
            replace(self, regions=tuple(group), walls=(), warnings=()) for group in groups.values()
        )


def connected_labels(count: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """For each of `count` items, the lowest item that it is linked to, directly or not."""
    parent = list(range(count))

    def root(item: int) -> int:
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for one, other in links:
        low, high = sorted((root(one), root(other)))
        parent[high] = low
    return [root(item) for item in range(count)]


def _check_finite(**values: float) -> None:
    for name, value in values.items():
        if not math.isfinite(value):
            raise InputError(f"{name} = {value} must be a finite number")
