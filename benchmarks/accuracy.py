"""True errors against tolerances and estimates, on the reference and on random sections."""

import statistics

from common import cases
from random_sections import random_section, true_error

import weakforms as wf

REFERENCES = ("gruttmann-wagner", "dong", "marinetti-oliveto", "speed")


def sections():
    for name in REFERENCES:
        yield from ((wf.section({**c["section"], "name": c["id"]}), c["nu"]) for c in cases(name))
    yield from map(random_section, range(200))


def measure():
    """The stored values have too few digits for 1e-6, so every truth is a solve at degree 8."""
    rows, misses = {1e-3: [], 1e-6: []}, []
    for section, nu in sections():
        truth = wf.analyse(section, nu, tol=1e-8, degree=8)
        for tol, found in rows.items():
            result = wf.analyse(section, nu, tol=tol)
            error = true_error(result, truth)
            found.append((error / tol, result.error / max(error, 1e-16), truth.error))
            if not error <= result.error <= tol:
                misses.append(
                    f"{section.name} at {tol:g}: {error:.1e}, estimate {result.error:.1e}"
                )
    summary = {
        f"{tol:g}": {
            "sections": len(found),
            "largest_error_over_tol": max(row[0] for row in found),
            "least_estimate_over_error": min(row[1] for row in found),
            "median_estimate_over_error": statistics.median(row[1] for row in found),
            "largest_error_of_truth": max(row[2] for row in found),
        }
        for tol, found in rows.items()
    }
    return {"misses": len(misses), "which": misses, **summary}
