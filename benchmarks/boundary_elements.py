"""Boundary elements on the reference sections: errors, and time over the finite elements'."""

import json
import math
from functools import partial, reduce
from timeit import repeat

from common import cases

import weakforms as wf
from geometry.readers import from_dict

FILES = ("gruttmann-wagner", "marinetti-oliveto")
DEFINITIONS = ("energy", "cowper", "hutchinson")
TOL = 1e-5


def largest_error(result, converged):
    """Relative to each value itself, to the radius of gyration for points, and to 1 for zeros."""
    data, radius = result.to_dict(), math.sqrt((result.Iy + result.Iz) / result.area)
    errors = []
    for path, expected in converged.items():
        keys = [int(key) if key.isdigit() else key for key in path.split(".")]
        if keys[0] != "kappa" or keys[1] in DEFINITIONS:
            is_point = keys[0] in ("centroid", "shear_centre", "y0", "z0")
            value = reduce(lambda item, key: item[key], keys, data)
            errors.append(abs(value - expected) / (radius if is_point else abs(expected) or 1))
    return max(errors)


def measure_case(case):
    section = from_dict(case["section"])
    run = partial(wf.analyse, section, case["nu"], kappa=DEFINITIONS, tol=TOL)
    result = run(method="bem")
    # The least of three runs, which leaves out the compiling of forms.
    bem, fem = (min(repeat(partial(run, method=m), number=1, repeat=3)) for m in ("bem", "fem"))
    return {
        "error": largest_error(result, case["converged"]),
        "estimate": result.error,
        "panels": result.mesh.cells,
        "bem_seconds": bem,
        "fem_seconds": fem,
        "time_ratio": bem / fem,
    }


def measure() -> dict:
    found = {case["id"]: measure_case(case) for name in FILES for case in cases(name)}
    return {
        "tol": TOL,
        "largest_error": max(case["error"] for case in found.values()),
        "largest_time_ratio": max(case["time_ratio"] for case in found.values()),
        "cases": found,
    }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
