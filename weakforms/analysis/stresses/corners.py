"""The sharp corners of a section, round which stresses cannot converge point by point."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from geometry.meshing.graph import CurveSet, Index
from geometry.meshing.triangulation import GRADING, Triangulation
from geometry.primitives.curves import Array
from weakforms.fem.control import sizing

type Mask = NDArray[np.bool_]

# A zone's radius, over the distance to the nearest other corner or edge. The stress in a convex
# corner below 112° is mild, and its small zone only keeps cells above the size of round-off.
_ZONE, _MILD_ZONE, _MILD = 0.1, 0.002, 1.6
_CONVEX_SHARE = 0.2  # of the tolerance, by which a stress may vary across a convex corner's zone
_CRACK = 0.51  # the exponent below which a corner is a crack's tip, as where a bond ends
_RIM_CELL, _MOST_BISECTIONS = 0.7, 12  # of the zone's radius, round a crack; timed on welded plates
BLUNT = 0.75  # the exponent of a 240° corner; above it, a peak grows too slowly to be seen
_EDGE_TURN = 0.02  # radians along a chord that stands for a curve, in measuring the room
_BESIDE = 1e-6  # radians off an edge: enough to tell the two sides of an interface apart


def kinks(exponents: Array) -> Array:
    """|λ − 1| where it is too small to make a corner, and else 0."""
    strength = np.abs(exponents - 1)
    return np.where(strength <= sizing.KINK, strength, 0.0)


@dataclass(frozen=True)
class Corners:
    """Stress goes as distance^(λ − 1): to infinity if λ < 1, and to 0 if λ > 1."""

    number: Index  # in the triangulation, and in all that are refined from it
    points: Array
    exponents: Array
    room: Array  # to the nearest other corner or edge
    radii: Array  # of the zone round each; it depends on the section alone
    is_junction: Mask
    curves: CurveSet

    @classmethod
    def of(cls, mesh: Triangulation) -> Corners:
        number, curves = np.flatnonzero(np.abs(mesh.exponents - 1) > sizing.KINK), mesh.roots.curves
        points, room = mesh.points[number], np.full(len(number), np.ptp(mesh.points))
        if len(number):
            here = shapely.points(points)
            ends = shapely.STRtree(shapely.points(mesh.points[: len(mesh.exponents)]))
            (corner, _), gap = ends.query_nearest(here, return_distance=True, exclusive=True)
            np.minimum.at(room, corner, gap)
            chords = (curve.at(curve.breaks(_EDGE_TURN)) for curve in curves.curves)
            edges = np.array([shapely.LineString(own) for own in chords])
            corner, edge = shapely.STRtree(edges).query(here, "dwithin", room)
            is_apart = (curves.ends[edge] != points[corner, None]).any(axis=2).all(axis=1)
            corner, edge = corner[is_apart], edge[is_apart]
            np.minimum.at(room, corner, shapely.distance(here[corner], edges[edge]))
        exponents = mesh.exponents[number]
        radii = np.array(
            [float(f"{x:.2g}") for x in room * np.where(exponents < _MILD, _ZONE, _MILD_ZONE)]
        )
        return cls(number, points, exponents, room, radii, mesh.is_junction[number], curves)

    @property
    def is_singular(self) -> Mask:
        return self.exponents < 1

    @property
    def is_convex(self) -> Mask:
        """With two free faces, which leave no stress but σ in the corner itself."""
        return ~(self.is_singular | self.is_junction)

    def for_extremes(self, tol: float) -> Corners:
        """With zones round the convex corners so small that they can hold no extreme of their own.

        The shear there is a power of the distance, to within the zone's radius over the room. So a
        convex quantity is largest in the corner itself or outside the zone. Polynomials cannot
        follow that power if the corner is blunt, and their values in the zone are left out.
        """
        return replace(
            self, radii=np.where(self.is_singular, self.radii, _CONVEX_SHARE * tol * self.room)
        )

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.points))

    def resolved(self, mesh: Triangulation, which: Mask) -> Triangulation:
        """The mesh with cells well inside these corners' zones, so that a rising peak shows."""
        size = sizing.corner_sizes(mesh)[self.number]
        layers = np.zeros(len(mesh.exponents))
        rings = np.log(size / self.radii) / math.log(1 / GRADING)
        layers[self.number[which]] = np.ceil(rings[which]).clip(0)
        return self._round_cracks(sizing.graded(mesh, layers), which & (self.exponents < _CRACK))

    def _round_cracks(self, mesh: Triangulation, which: Mask) -> Triangulation:
        """The extremes lie on the rim round a crack's tip, which would take several rounds."""
        tips, radii = self.points[which], self.radii[which]
        for _ in range(_MOST_BISECTIONS if which.any() else 0):
            vertices = mesh.points[mesh.cells]
            cell, tip = shapely.STRtree(shapely.buffer(shapely.points(tips), radii).tolist()).query(
                shapely.polygons(vertices), "intersects"
            )
            reaches = np.linalg.norm(vertices[cell] - tips[tip, None], axis=2).max(axis=1)
            sizes = np.hypot(*np.ptp(vertices[cell], axis=1).T)
            coarse = cell[(reaches > radii[tip] / 2) & (sizes > _RIM_CELL * radii[tip])]
            if not len(coarse):
                break
            mesh = mesh.bisected(np.isin(np.arange(len(mesh.cells)), coarse).astype(np.intp))
        return mesh

    def rims(self, which: Index, count: int) -> tuple[Array, Index]:
        """Points round some of the zones, and the corner of each.

        Those on the corner's own edges are among them, as the extremes often lie there.
        """
        if not len(which):
            return np.empty((0, 2)), which
        corner, offsets = self._on_edges
        is_chosen = np.isin(corner, which)
        beside = np.outer(offsets[is_chosen], np.exp([-1j * _BESIDE, 1j * _BESIDE]))
        around = np.outer(self.radii[which], np.exp(2j * np.pi * np.arange(count) / count))
        corner = np.r_[which.repeat(count), corner[is_chosen].repeat(2)]
        offsets = np.r_[around.ravel(), beside.ravel()]
        return self.points[corner] + offsets.view(float).reshape(-1, 2), corner

    @cached_property
    def _on_edges(self) -> tuple[Index, NDArray[np.complexfloating]]:
        """Where each edge of a singular corner leaves its zone, measured from the corner."""
        corner, distance = self.nearest(self.curves.ends)
        curve, end = np.nonzero((distance == 0) & self.is_singular[corner])
        corner, t = corner[curve, end], np.full(len(curve), 1e-3)
        for _ in range(12):  # each step gains a digit or more, as an edge is nearly straight here
            offsets = self.curves.at(curve, np.abs(end - t)[:, None])[:, 0] - self.points[corner]
            t = np.minimum(t * self.radii[corner] / np.hypot(*offsets.T), 1)
        return corner, offsets[:, 0] + 1j * offsets[:, 1]

    def nearest(self, places: Array) -> tuple[Index, Array]:
        """Each place's nearest corner and its distance; there must be a corner."""
        corner = self._tree.nearest(shapely.points(places.reshape(-1, 2)))
        corner = corner.reshape(places.shape[:-1])
        return corner, np.linalg.norm(places - self.points[corner], axis=-1)

    def at(self, places: Array, slack: float) -> Index:
        """The corner in which each place lies, or −1."""
        if not len(self.points) or not places.size:
            return np.full(places.shape[:-1], -1)
        corner, distance = self.nearest(places)
        return np.where(distance < np.minimum(slack, _ZONE * self.room)[corner], corner, -1)

    def reaching(self, places: Array, which: Mask) -> tuple[Index, Index]:
        """The pairs of a cell, given by its places, and a corner whose zone may reach into it."""
        chosen = np.flatnonzero(which)
        radii = self.radii[chosen, None]
        zones = shapely.box(*(self.points[chosen] - radii).T, *(self.points[chosen] + radii).T)
        by_point = np.ascontiguousarray(places.transpose(1, 2, 0))  # which reduces far sooner
        cells = shapely.box(*by_point.min(axis=0), *by_point.max(axis=0))
        cell, zone = shapely.STRtree(zones).query(cells)
        return cell, chosen[zone]

    def depths(self, places: Array, corner: Index) -> Array:
        """For rows of places, the distance from each row's corner, in radii of its zone."""
        offsets = places - self.points[corner, None]
        return np.sqrt(offsets[..., 0] ** 2 + offsets[..., 1] ** 2) / self.radii[corner, None]
