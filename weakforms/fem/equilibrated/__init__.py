"""What stresses in exact equilibrium need from a mesh: fluxes between cells, and its contours."""
