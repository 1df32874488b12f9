"""From a connected section to triangles: outline graph → boundary nodes → gmsh → refinement."""
