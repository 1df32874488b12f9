"""How a section's curves join: the loops to mesh, their corners, and how singular each is."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from geometry.meshing.exponents import Fan, least_exponents
from geometry.primitives.curves import LOOSE_TIE, Arc, Array, Curve, Line, Point, arc_steps
from geometry.primitives.materials import Material, Orthotropic
from geometry.primitives.regions import Region, connected_labels, unbonded_curves
from geometry.section import Section

type Index = NDArray[np.intp]

_NARROW = 0.1  # radians: a narrower wedge is meshed as a cusp, if a side is curved; empirical
_OFF_THE_END = 1e-9  # of the parameter, as a spline may stand still at its very end
_INSIDE = 1e-5  # a step along a curve, in a section of size 1, that parts the sides of a cusp
_MOST_INSIDE = 1e-2  # the same step on a very short curve, as a share of it


class CurveSet:
    """Many curves, evaluated together."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.curves = tuple(curves)
        self.ends = np.array([(curve.start, curve.end) for curve in curves])
        self.is_curved = np.array([not isinstance(curve, Line) for curve in curves])
        self._angles = np.array([curve.angle if isinstance(curve, Arc) else 0 for curve in curves])

    def at(self, which: Index, t: Array) -> Array:
        """Row i holds the points of curve `which[i]` at the parameters in row i of `t`."""
        start, end = self.ends[which, :1], self.ends[which, 1:]
        points = start + t[..., None] * (end - start)
        is_arc = self._angles[which] != 0
        if is_arc.any():
            chords, half = (end - start)[is_arc] @ (1, 1j), self._angles[which[is_arc], None] / 2
            points[is_arc] = start[is_arc] + arc_steps(chords, half, np.sin(half), t[is_arc])
        rows = np.flatnonzero(self.is_curved[which] & ~is_arc)
        if len(rows):
            rows = rows[np.argsort(which[rows], kind="stable")]
            for group in np.split(rows, np.flatnonzero(np.diff(which[rows])) + 1):
                points[group] = self.curves[which[group[0]]].at(t[group])
        return points


@dataclass(frozen=True)
class Side:
    """A curve as one region sees it, and the wedge of material at its start."""

    region: int
    curve: int
    forward: bool
    heading: float  # the direction in which it leaves its start
    wedge: float  # the angle from there, counter-clockwise, to the side that arrives


@dataclass(frozen=True)
class Graph:
    """Material that meets only in a point has a corner on each side: a point carries no stress."""

    curves: CurveSet
    loops: list[list[Side]]
    corners: Index  # for each curve, the corner at its start and at its end
    points: Array  # for each corner
    exponents: Array  # for each corner: the warping goes as distance ** exponent
    is_interface: NDArray[np.bool_]  # for each curve
    is_junction: NDArray[np.bool_]  # for each corner
    is_cusp: NDArray[np.bool_]  # for each corner: a narrow wedge with a curved side
    opposite: Index  # for each curve: the other face of its unbonded contact, or −1


def outline_graph(section: Section) -> Graph:
    numbers: dict[Curve, int] = {}
    loops: list[list[Side]] = []
    loose = unbonded_curves(section.regions)
    for index, region in enumerate(section.regions):
        loops += _trace(index, list(region.curves), numbers, loose)
    curves = CurveSet(list(numbers))

    # Curve k has the ends 2k and 2k + 1. Ends that follow each other in a loop are one corner.
    joints = [pair for loop in loops for pair in pairwise([loop[-1], *loop])]
    links = ((_end(before), _start(side)) for before, side in joints)
    kept, corner_of = np.unique(connected_labels(2 * len(numbers), links), return_inverse=True)
    cusps = [
        _start(side)
        for before, side in joints
        if side.wedge < _NARROW and curves.is_curved[[before.curve, side.curve]].any()
    ]

    sides = [side for loop in loops for side in loop]
    is_interface = np.bincount([side.curve for side in sides]) > 1
    fans: dict[int, list[Side]] = defaultdict(list)
    for side in sides:
        fans[corner_of[_start(side)]].append(side)
    moduli = [_shear_modulus(region.material) for region in section.regions]
    exponents = _exponents([fans[i] for i in range(len(kept))], moduli, is_interface)
    points = curves.ends.reshape(-1, 2)[kept]
    is_cusp = np.isin(np.arange(len(kept)), corner_of[cusps])
    is_junction = np.array([_is_junction(fans[i], section.regions) for i in range(len(kept))])
    corners = corner_of.reshape(-1, 2)
    opposite = np.array([numbers[c.reversed()] if loose and c in loose else -1 for c in numbers])
    return Graph(
        curves, loops, corners, points, exponents, is_interface, is_junction, is_cusp, opposite
    )


def _start(side: Side) -> int:
    return 2 * side.curve + (not side.forward)


def _end(side: Side) -> int:
    return 2 * side.curve + side.forward


def _headings(curve: Curve, t: float) -> tuple[float, float]:
    """The direction into the curve from an end, and a step inside, where a cusp's sides differ."""
    if isinstance(curve, Line):
        y, z = curve.end[0] - curve.start[0], curve.end[1] - curve.start[1]
        return (math.atan2(-z, -y) if t else math.atan2(z, y),) * 2
    tangent = curve.velocity(abs(t - _OFF_THE_END))
    inside = curve.velocity(abs(t - min(_INSIDE / math.hypot(*tangent), _MOST_INSIDE)))
    first, second = (math.atan2(-z, -y) if t else math.atan2(z, y) for y, z in (tangent, inside))
    return first, first + math.remainder(second - first, math.tau)


def _trace(
    region: int, curves: list[Curve], numbers: dict[Curve, int], loose: set[Curve]
) -> list[list[Side]]:
    """A region's loops, joined wherever they touch so that each wedge of material is kept whole."""
    leaving: dict[Point, list[int]] = defaultdict(list)
    for i, curve in enumerate(curves):
        leaving[curve.start].append(i)
    headings = [_headings(curve, 0) for curve in curves]
    following, sides = {}, {}
    for i, curve in enumerate(curves):
        back, back_inside = _headings(curve, 1)
        wedge, j = min(((back_inside - headings[j][1]) % math.tau, j) for j in leaving[curve.end])
        wedge += back - back_inside + headings[j][1] - headings[j][0]
        following[i] = j
        twin = numbers.get(curves[j].reversed()) if region and curves[j] not in loose else None
        number = numbers.setdefault(curves[j], len(numbers)) if twin is None else twin
        sides[j] = Side(region, number, twin is None, headings[j][1], wedge)
    loops = []
    while following:
        i, loop = next(iter(following)), []
        while i in following:
            loop.append(sides[i])
            i = following.pop(i)
        loops.append(loop)
    return loops


def _shear_modulus(material: Material | None) -> float:
    if isinstance(material, Orthotropic):
        return math.sqrt(material.G12 * material.G13)
    return material.shear_modulus if material else 1.0


def _exponents(
    fans: list[list[Side]], moduli: list[float], is_interface: NDArray[np.bool_]
) -> Array:
    exponents, mixed = np.ones(len(fans)), {}
    for corner, fan in enumerate(fans):
        free = [side for side in fan if not is_interface[side.curve]]
        if len({moduli[side.region] for side in fan}) > 1:
            origin = (free or fan)[0].heading
            turns = [(side.heading - origin) % math.tau for side in fan]
            in_turn = [fan[i] for i in sorted(range(len(fan)), key=turns.__getitem__)]
            angles = tuple(side.wedge for side in in_turn)
            mixed[corner] = Fan(angles, tuple(moduli[side.region] for side in in_turn), bool(free))
        elif free:
            exponents[corner] = math.pi / max(sum(side.wedge for side in fan), _NARROW)
    exponents[[*mixed]] = least_exponents([*mixed.values()])
    return exponents


def _is_junction(fan: list[Side], regions: Sequence[Region]) -> bool:
    """Whether unlike materials meet here, other than along a smooth interface."""
    if len(fan) == 1:
        return False
    if len(fan) == 2 and all(abs(side.wedge - math.pi) < LOOSE_TIE for side in fan):
        return False
    met = (regions[side.region] for side in fan)
    kinds = {
        (r.material, r.fibre_angle, r.ply_angle)
        if isinstance(r.material, Orthotropic)
        else r.material
        for r in met
    }
    return len(kinds) > 1
