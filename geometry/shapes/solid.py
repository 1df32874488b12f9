"""Solid shapes."""

import math

from geometry.curves import EllipticArc
from geometry.errors import InputError
from geometry.outlines import polygon
from geometry.section import Region, Section


def _positive(**lengths: float) -> None:
    for name, value in lengths.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} = {value:g} must be positive")


def rectangle(*, b: float, h: float) -> Section:
    """A rectangle, centred on the origin."""
    _positive(b=b, h=h)
    y, z = b / 2, h / 2
    return Section((polygon([(-y, -z), (y, -z), (y, z), (-y, z)]),), name="rectangle")


def ellipse(*, b: float, h: float) -> Section:
    """An ellipse, centred on the origin."""
    _positive(b=b, h=h)
    y, z, quarter = b / 2, h / 2, math.pi / 2
    ends = [(y, 0.0), (0.0, z), (-y, 0.0), (0.0, -z), (y, 0.0)]
    outline = tuple(
        EllipticArc(ends[i], ends[i + 1], ends[0], ends[1], i * quarter, (i + 1) * quarter)
        for i in range(4)
    )
    return Section((Region(outline),), name="ellipse")
