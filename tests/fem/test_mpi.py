import json

import pytest
from helpers import ROOT, SECTIONS, python, weakforms, weakforms_json

STEPPED = SECTIONS / "stepped.toml"


def run_job(folder, ranks):
    done = python("-m", "mpi4py", ROOT / "tests" / "support" / "mpi_job.py", folder, ranks=ranks)
    assert done.returncode == 0, done.stderr
    assert (folder / "flow.png").stat().st_size > 10_000
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return run_job(tmp_path_factory.mktemp("serial"), 1)


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_agree(serial, ranks, tmp_path):
    for name, values in run_job(tmp_path, ranks).items():
        assert values == pytest.approx(serial[name], rel=1e-8), name


def test_seven_ranks_agree_on_the_main_job():
    """Only that, as seven ranks on two cores pay a time slice for every exchange."""
    one, seven = (weakforms_json("analyse", STEPPED, ranks=n) for n in (1, 7))
    assert (seven["J"], seven["Cw"]) == pytest.approx((one["J"], one["Cw"]), rel=1e-8)
    assert seven["kappa"]["energy"]["z"] == pytest.approx(one["kappa"]["energy"]["z"], rel=1e-8)
    assert seven["bounds"]["J"] == pytest.approx(one["bounds"]["J"], rel=1e-8)


@pytest.mark.parametrize("per_tooth", [1, 5])  # few holes are superposed, and many are merged
def test_ranks_whose_shares_are_in_pieces_give_the_same_bounds(per_tooth, tmp_path):
    """Each rank's strip of this comb has several islands, and cuts through holes."""
    tooth = (12, 0), (12, 1), (1, 1), (1, 2)
    outline = [[0, 0], *([y, z + up] for up in (0, 2, 4) for y, z in tooth), [0, 6]]
    pitch, slot = 10 / per_tooth, ((0, 0.3), (0.9, 0.3), (0.9, 0.6), (0, 0.6))
    holes = [
        [[2 + (i + y) * pitch, z + up] for y, z in slot] for up in (0, 4) for i in range(per_tooth)
    ]
    (path := tmp_path / "comb.toml").write_text(f"outline = {outline}\nholes = {holes}")
    one, three = (weakforms_json("analyse", path, "--tol", "1e-2", ranks=n) for n in (1, 3))
    for name, bounds in one["bounds"].items():
        assert three["bounds"][name] == pytest.approx(bounds, rel=1e-8), name


def test_the_way_of_large_solves_gives_the_same_on_three_ranks():
    script = f"""
import json, weakforms as wf
from mpi4py import MPI
from weakforms.fem import solver
solver._LARGE = 0
plain, solid = (job({str(STEPPED)!r}, tol=1e-2) for job in (wf.analyse, wf.stiffness))
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps([plain.J, *plain.bounds.kappa_z, *(solid.stiffness[i][i] for i in range(6))]))
"""
    one, three = (json.loads(python("-c", script, ranks=n).stdout) for n in (1, 3))
    assert three == pytest.approx(one, rel=1e-8)


def test_a_users_definition_on_two_ranks():
    flags = ("analyse", STEPPED, "--kappa-file", ROOT / "demos" / "own_definition.py")
    one, two = (weakforms_json(*flags, ranks=n)["kappa"]["weighted_strain"] for n in (1, 2))
    assert two == pytest.approx(one, rel=1e-8)


@pytest.mark.parametrize(
    ("flags", "status"),
    [(["missing.toml"], 2), ([STEPPED, "--solver", "cg", "--petsc", "ksp_max_it=1"], 1)],
)
def test_an_error_is_printed_once(flags, status):
    done = weakforms("analyse", *flags, ranks=2)
    assert (done.returncode, done.stdout) == (status, "")
    assert len(done.stderr.splitlines()) == 1


def test_a_rank_that_fails_outside_any_guard_ends_the_others():
    script = f"""
import sys
from mpi4py import MPI
from weakforms import cli
from weakforms.fem.domain import Domain
cli._WAIT_FOR_RANKS = 0.5
if MPI.COMM_WORLD.rank == 1:
    Domain.bilinear = lambda *a, **k: 1 / 0
sys.exit(cli.main(["analyse", {str(STEPPED)!r}]))
"""
    done = python("-c", script, ranks=2)
    assert done.returncode != 0
    assert "division by zero" in done.stderr
