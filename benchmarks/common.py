"""What the measurements share."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]


def cases(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())["cases"]


def timed(call):
    start = time.perf_counter()
    value = call()
    return time.perf_counter() - start, value


def median_time(call, repeats):
    """Warm: the first call is not counted."""
    call()
    return statistics.median(timed(call)[0] for _ in range(repeats))


def in_process(script, *arguments, ranks=1, threads=1):
    """Run a benchmark script by itself, and return the JSON on its last line."""
    launcher = [shutil.which("mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    done = subprocess.run(
        [*launcher, sys.executable, script, *map(str, arguments)],
        stdout=subprocess.PIPE,
        env=os.environ | limits,
        text=True,
        check=True,
        timeout=3600,
    )
    return json.loads(done.stdout.splitlines()[-1])
