"""A section: regions bounded by exact curves, each of one material."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from geometry.curves import Curve, Loop, Placement, reversed_loop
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

    def parts(self) -> tuple[Section, ...]:
        """The pieces that hold together. Regions that meet only in a point are separate."""
        if len(self.regions) == 1:
            return (self,)
        owner = {curve: i for i, region in enumerate(self.regions) for curve in region.curves}
        part = list(range(len(self.regions)))
        for curve, i in owner.items():
            kept, merged = sorted((part[i], part[owner.get(curve.reversed(), i)]))
            if kept != merged:
                part = [kept if label == merged else label for label in part]
        if not any(part):
            return (self,)
        groups = (
            tuple(r for r, own in zip(self.regions, part, strict=True) if own == label)
            for label in sorted(set(part))
        )
        return tuple(replace(self, regions=group, walls=(), warnings=()) for group in groups)
