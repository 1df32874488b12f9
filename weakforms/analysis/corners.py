"""The sharp corners of a mesh, round which stresses cannot converge point by point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geometry.curves import Array
from geometry.meshing.graph import Index
from geometry.meshing.triangulation import Triangulation

_ZONE = 0.1  # of the distance to the nearest other corner or edge


@dataclass(frozen=True)
class Corners:
    """Stress goes as distance^(λ − 1): to infinity if λ < 1, and slowly to 0 just above 1."""

    number: Index  # in the triangulation
    points: Array
    exponents: Array
    radii: Array  # of the zone round each; it depends on the section alone

    @classmethod
    def of(cls, mesh: Triangulation) -> Corners:
        number = np.flatnonzero((np.abs(mesh.exponents - 1) > 1e-6) & (mesh.exponents < 1.6))
        points, room = mesh.points[number], np.full(len(number), np.ptp(mesh.points))
        if len(number):
            here, curves = shapely.points(points), mesh.roots.curves
            ends = shapely.STRtree(shapely.points(mesh.points[: len(mesh.exponents)]))
            (corner, _), gap = ends.query_nearest(here, return_distance=True, exclusive=True)
            np.minimum.at(room, corner, gap)
            edges = np.array([shapely.LineString(c.at(c.breaks(0.02))) for c in curves.curves])
            corner, edge = shapely.STRtree(edges).query(here, "dwithin", room)
            is_apart = (curves.ends[edge] != points[corner, None]).any(axis=2).all(axis=1)
            corner, edge = corner[is_apart], edge[is_apart]
            np.minimum.at(room, corner, shapely.distance(here[corner], edges[edge]))
        radii = np.array([float(f"{radius:.2g}") for radius in _ZONE * room])
        return cls(number, points, mesh.exponents[number], radii)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.points(self.points))

    def nearest(self, places: Array) -> tuple[Index, Array]:
        """Each place's nearest corner and its distance; there must be a corner."""
        corner = self._tree.nearest(shapely.points(places.reshape(-1, 2)))
        corner = corner.reshape(places.shape[:-1])
        return corner, np.linalg.norm(places - self.points[corner], axis=-1)

    def zone_of(self, places: Array, radii: Array | None = None) -> Index:
        """The corner in whose zone each place lies, or -1."""
        if not len(self.points) or not places.size:
            return np.full(places.shape[:-1], -1)
        corner, distance = self.nearest(places)
        return np.where(distance < (self.radii if radii is None else radii)[corner], corner, -1)
