# For machines without DOLFINx wheels (macOS, ARM). This route is untested.
#   conda env create -f environment.yml && conda activate weakforms && pip install --no-deps .
name: weakforms
channels: [conda-forge]
dependencies:
  - python>=3.12
  - fenics-dolfinx=0.11
  - petsc=*=*real*
  - petsc4py
  - slepc4py
  - mpich
  - c-compiler
  - click>=8.2
  - ezdxf
  - python-gmsh
  - matplotlib-base
  - msgspec
  - numpy>=2
  - pyvista
  - rich
  - scipy
  - setuptools
  - shapely>=2.1
  - pytest
  - pytest-xdist
  - pip
