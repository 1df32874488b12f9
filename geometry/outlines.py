"""Regions from lists of vertices."""

import math
import re
from collections.abc import Sequence

import shapely

from geometry.curves import Loop, flatten, reversed_loop, segment
from geometry.errors import InputError, located, place
from geometry.moments import signed_area
from geometry.section import Region

type Vertices = Sequence[Sequence[float]]


def polygon(outline: Vertices, holes: Sequence[Vertices] = ()) -> Region:
    """The region inside an outline and outside its holes. A vertex is y, z and perhaps a bulge."""
    with located("outline"):
        outer = _loop(outline)
    area, inner = shapely.Polygon(flatten(outer)), []
    for index, vertices in enumerate(holes):
        with located(f"holes[{index}]"):
            hole = _loop(vertices)
            void = shapely.Polygon(flatten(hole))
            if not area.contains_properly(void):
                raise InputError(f"the hole at {place(hole[0].start)} is not inside the material")
        area -= void
        inner.append(reversed_loop(hole))
    return Region(outer, tuple(inner))


def _loop(vertices: Vertices) -> Loop:
    for index, vertex in enumerate(vertices):
        if len(vertex) not in (2, 3) or not all(map(math.isfinite, vertex)):
            raise InputError(f"vertex {index}, {place(vertex)}, is not two or three finite numbers")
    pairs = zip(vertices, [*vertices[1:], *vertices[:1]], strict=True)
    loop = tuple(segment((a[0], a[1]), (b[0], b[1]), *a[2:]) for a, b in pairs if a[:2] != b[:2])
    points = flatten(loop)
    if len(points) < 3 or shapely.MultiPoint(points).convex_hull.area == 0:
        raise InputError("it encloses no area")
    if fault := re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(points))):
        raise InputError(f"it crosses itself at {place(map(float, fault.groups()))}")
    return loop if signed_area(loop) > 0 else reversed_loop(loop)
