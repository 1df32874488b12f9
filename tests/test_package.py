import ast
import shutil
import zipfile

import pytest
from helpers import ROOT, SECTIONS, python

import weakforms as wf


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("geometry", ("weakforms", "dolfinx", "ufl", "petsc4py")),
        ("weakforms/forms", ("dolfinx", "petsc4py", "weakforms.fem", "weakforms.analysis")),
        ("weakforms/fem", ("weakforms.analysis", "weakforms.kappa", "weakforms.output")),
        ("weakforms/output", ("dolfinx", "ufl", "petsc4py", "weakforms.forms", "weakforms.cli")),
        ("weakforms", ("dolfinx_solver",)),
    ],
)
def test_data_flows_one_way(folder, barred):
    found = list(imports(folder))
    assert found
    assert not [name for name in found if name.startswith(barred)]


def test_every_public_name_loads():
    assert sorted(wf.__all__) == sorted(wf._HOMES)
    assert all(getattr(wf, name).__doc__ for name in wf.__all__)


def test_the_main_job_loads_no_heavy_library():
    script = f"""
import sys
sys.modules["numba"] = None  # FFCx would load it, and it SciPy
from weakforms.cli import main
main(["analyse", {str(SECTIONS / "stepped.toml")!r}])
heavy = {{"scipy", "pyvista", "matplotlib", "ezdxf", "slepc4py"}}
sys.exit(" ".join(heavy & set(sys.modules)) or 0)
"""
    done = python("-c", script)
    assert done.returncode == 0, done.stderr


def test_a_users_own_geometry_module_is_named(tmp_path):
    (tmp_path / "geometry.py").write_text("")
    done = python("-c", "import weakforms", cwd=tmp_path)
    assert f"{tmp_path / 'geometry.py'} hides the package" in done.stderr


def test_the_wheel_is_whole_and_runs_elsewhere(tmp_path):
    source = tmp_path / "source"
    for name in ("weakforms", "geometry"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    files = {str(path.relative_to(source)) for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    flags = ("--no-deps", "--no-build-isolation", "--no-index", "-w", tmp_path)
    assert python("-m", "pip", "wheel", *flags, source).returncode == 0
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert files <= set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    done = python("-m", "weakforms", "analyse", SECTIONS / "stepped.toml", cwd=tmp_path / "site")
    assert "0.7357" in done.stdout
