"""DOLFINx meshes, compiled forms, PETSc solvers, MPI and error control."""
