"""The straight-sided triangles that gmsh puts inside a divided boundary."""

from collections import defaultdict
from typing import Any

import numpy as np

from geometry.curves import Array, cross
from geometry.gmsh_session import gmsh_model
from geometry.meshing.graph import Index

GROWTH = 0.7  # of the cell size, with distance from the boundary

# All that a caller's own gmsh settings could otherwise change.
_OPTIONS = {
    "General.NumThreads": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshOnlyEmpty": 0,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-11,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Renumber": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.MaxRetries": 0,
}
_FRONTAL, _DELAUNAY, _BOUNDARY_ONLY = 6, 5, 3


class MeshError(RuntimeError):
    """No valid mesh could be made."""


def fill(loops: list[Array], largest: float) -> tuple[Array, Index]:
    """Mesh one region. Returns the inner points, and cells that number the loops' points first."""
    count = sum(len(loop) for loop in loops)
    areas = [cross(loop - loop[0], np.roll(loop, -1, axis=0) - loop[0]).sum() / 2 for loop in loops]
    # The frontal method makes the best cells, but gives up on a boundary of very short segments.
    algorithms = [_FRONTAL] * (count < 1000) + [_DELAUNAY, _BOUNDARY_ONLY]
    fault = "its cells do not cover the region"
    for algorithm in algorithms:
        options = {**_OPTIONS, "Mesh.Algorithm": algorithm, "Mesh.MeshSizeMax": largest}
        try:
            with gmsh_model(options) as gmsh:
                inner, cells = _generate(gmsh.model, loops, int(np.argmax(areas)), largest)
        except Exception as error:  # gmsh raises nothing more specific
            fault = str(error)
            continue
        a, b, c = np.concatenate([*loops, inner])[cells.T]
        twice = cross(b - a, c - a)
        is_whole = len(cells) == count + 2 * len(inner) + 2 * len(loops) - 4
        if is_whole and twice.all() and np.isclose(np.abs(twice).sum(), 2 * sum(areas), 1e-7, 0):
            return inner, np.where(twice[:, None] > 0, cells, cells[:, ::-1])
    raise MeshError(f"gmsh could not mesh the section: {fault}")


def _generate(model: Any, loops: list[Array], outer: int, largest: float) -> tuple[Array, Index]:
    first = 1
    for tag, loop in enumerate(loops, start=1):
        nodes, xyz = first + np.arange(len(loop)), np.column_stack([loop, np.zeros(len(loop))])
        model.addDiscreteEntity(0, tag)
        model.setCoordinates(tag, *xyz[0])
        model.mesh.addNodes(0, tag, nodes[:1], xyz[0])
        model.addDiscreteEntity(1, tag, [tag, tag])
        model.mesh.addNodes(1, tag, nodes[1:], xyz[1:].ravel())
        model.mesh.addElementsByType(tag, 1, [], np.c_[nodes, np.roll(nodes, -1)].ravel())
        first += len(loop)
    tags = sorted(range(1, len(loops) + 1), key=lambda tag: tag != outer + 1)
    surface = model.geo.addPlaneSurface([model.geo.addCurveLoop([tag]) for tag in tags])
    model.geo.synchronize()

    sizes = model.mesh.field.add("Extend")
    model.mesh.field.setNumbers(sizes, "CurvesList", tags)
    model.mesh.field.setNumber(sizes, "SizeMax", largest)
    model.mesh.field.setNumber(sizes, "DistMax", largest / GROWTH)
    model.mesh.field.setAsBackgroundMesh(sizes)
    model.mesh.generate(2)

    inner, xyz, _ = model.mesh.getNodes(2, surface, returnParametricCoord=False)
    cells = model.mesh.getElementsByType(2, surface)[1].astype(np.intp).reshape(-1, 3)
    number = np.arange(-1, max(int(inner.max(initial=0)), first))
    number[inner] = first - 1 + np.arange(len(inner))
    return xyz.reshape(-1, 3)[:, :2], number[cells]


def part_pinches(loops: list[Array], bisectors: dict[tuple[int, int], float]) -> None:
    """Move points that coincide a little into their own wedges, as gmsh needs simple loops."""
    found = defaultdict(list)
    for loop, i in bisectors:
        found[tuple(loops[loop][i])].append((loop, i))
    for group in found.values():
        for loop, i in group if len(group) > 1 else ():
            points, angle = loops[loop], bisectors[loop, i]
            room = np.hypot(*(points[[i - 1, (i + 1) % len(points)]] - points[i]).T).min()
            points[i] += 1e-3 * room * np.array([np.cos(angle), np.sin(angle)])
