"""Compiled forms on disk.

FFCx writes the C. Its own just-in-time step is not used: that compiles one form at a time, and
locks it with a file that a killed run leaves behind. Here the C compiler runs beside Python, in a
private folder from which the library is renamed into place. So an entry is whole or absent.
"""

import ctypes
import hashlib
import json
import os
import platform
import shlex
import shutil
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import basix
import ffcx
import ufl
from ffcx.codegeneration import get_include_path
from ffcx.compiler import compile_ufl_objects
from mpi4py import MPI

from geometry.primitives.curves import Array
from weakforms.base import progress
from weakforms.base.parallel import Comm, together
from weakforms.errors import SolveError

type Source = ufl.Form | tuple[ufl.core.expr.Expr, Array]  # or an expression, and its points
type Notes = dict[str, Any]  # plain values that are kept in the library, beside the code

_FLAGS = ["-std=c17", "-O2", "-ftree-vectorize", "-fPIC", "-shared"]
# Most of a kernel is sums over basis functions, which vectorise only if they may be reordered.
_FLAGS += ["-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"]
_WIDE_FLAGS = ["-mavx2", "-mfma", "-ffp-contract=fast"]  # where the processor has them
# By default FFCx rounds basis values within 1e-6 of 0 or ±1, which eight digits would feel.
_FFCX_OPTIONS = {"table_rtol": 1e-13, "table_atol": 1e-13}
_ABANDONED_AFTER = 24 * 3600  # seconds; no compile that is still running is this old

# Read through functions, so that Python need not know the layout of UFCx's structures.
_ACCESSORS = """
void* address(void) {{ return {name}; }}
int coefficient_count(void) {{ return {name}->num_coefficients; }}
int coefficient(int i) {{ return {name}->original_coefficient_positions[i]; }}
const char* notes(void) {{ return {notes}; }}
"""


class Kernel:
    """One form or expression as machine code. `label` says to a user what it is for.

    `write` is called only if the cache has nothing under this signature.
    """

    def __init__(
        self, write: Callable[[], tuple[Source, Notes]], signature: str, label: str
    ) -> None:
        self._write: Callable[[], tuple[Source, Notes]] | None = write
        self._label = label
        digest = hashlib.sha1((signature + _toolchain()).encode()).hexdigest()
        self._path = _folder() / f"{digest}.so"
        self._building: Future[None] | None = None
        self.address = 0  # of its UFCx structure, once it is loaded
        self.coefficients: list[int] = []  # those of the source that it reads
        self.notes: Notes = {}

    def start(self, comm: Comm) -> None:
        """Begin to compile if need be, and do not wait for the C compiler."""
        if comm.rank == 0 and not (self.address or self._building or self._path.exists()):
            with suppress(Exception):  # `load` meets it again, where every rank learns of it
                self._building = self._build()

    def load(self, comm: Comm) -> None:
        """Collective. Rank 0 goes first, so that the others find its work."""
        is_loaded = bool(self.address)
        # Ranks that have had other work may differ in what they hold.
        if is_loaded if comm.size == 1 else comm.allreduce(is_loaded, op=MPI.LAND):
            return
        for is_turn in (comm.rank == 0, comm.rank > 0):
            with together(comm):
                if is_turn and not is_loaded:
                    self._load_or_compile()

    def _load_or_compile(self) -> None:
        try:
            self._finish()
            library = ctypes.CDLL(str(self._path))
        except OSError:  # absent, or damaged from outside
            self._building = self._build()
            self._finish()
            library = ctypes.CDLL(str(self._path))
        library.address.restype, library.notes.restype = ctypes.c_void_p, ctypes.c_char_p
        self.notes = json.loads(library.notes())
        self.coefficients = [library.coefficient(i) for i in range(library.coefficient_count())]
        self.address = library.address()
        self._write = None  # a user's form would keep its mesh alive

    def _finish(self) -> None:
        building, self._building = self._building, None
        if building:
            with progress.stage(f"compiling {self._label}"):
                building.result()

    def _build(self) -> Future[None]:
        _announce(self._label)
        assert self._write is not None
        with progress.stage(f"compiling {self._label}"):
            source, notes = self._write()
            named, kind = (
                (source[0], "expression") if isinstance(source, tuple) else (source, "form")
            )
            (_, code), _ = compile_ufl_objects(
                [source], ffcx.get_options(_FFCX_OPTIONS), {id(named): "kernel"}, "our"
            )
        code += _ACCESSORS.format(name=f"{kind}_our_kernel", notes=json.dumps(json.dumps(notes)))
        return _compilers().submit(_compile, code, self._path)


@cache
def _compilers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(os.cpu_count())


def _compile(code: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="building-", dir=path.parent) as private:
        source, library = f"{private}/kernel.c", f"{private}/kernel.so"
        Path(source).write_text(code, encoding="utf-8")
        command = [
            *_c_compiler(),
            *_flags(),
            f"-I{get_include_path()}",
            source,
            "-o",
            library,
            "-lm",
        ]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            said = (getattr(error, "stderr", None) or b"").decode(errors="replace")[-300:]
            raise SolveError(
                f"a form did not compile; is a C compiler installed? {said or error}"
            ) from error
        os.replace(library, path)


@cache
def _flags() -> list[str]:
    """They are part of an entry's name, so unlike processors may share the cache."""
    with suppress(OSError), open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
        features = next((line.split() for line in lines if line.startswith("flags")), [])
        if {"avx2", "fma"} <= set(features):
            return _FLAGS + _WIDE_FLAGS
    return _FLAGS


def _c_compiler() -> list[str]:
    pythons_own = shlex.split(sysconfig.get_config_var("CC") or "cc")
    default = pythons_own if shutil.which(pythons_own[0]) else ["cc"]
    return shlex.split(os.environ.get("CC", "")) or default


@cache
def _folder() -> Path:
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "weakforms"
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except (OSError, RuntimeError):
        pass
    return Path(_temporary_folder().name)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="weakforms-")


@cache
def _toolchain() -> str:
    """All that decides the machine code, besides the form."""
    versions = [ffcx.__version__, basix.__version__, ufl.__version__]
    machine = [platform.system(), platform.machine()]
    return str([machine, versions, ffcx.get_options(_FFCX_OPTIONS), _flags(), _ACCESSORS])


@cache
def _announce(label: str) -> None:
    progress.tell(f"compiling {label}; later runs reuse them")
    for stale in _folder().glob("building-*"):
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(stale)
