"""When glibc gives freed memory back to the system. With any other C library, nothing is done."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

_LIBC = ctypes.CDLL(None)
_IS_GLIBC = hasattr(_LIBC, "malloc_trim")
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for these settings
_MEGABYTE = 2**20
_USUAL = 32 * _MEGABYTE  # where glibc's own threshold ends up, once it has freed large blocks


def keep_freed() -> None:
    """Reuse all but large blocks, as fresh pages for each array are a twentieth of a short job."""
    if _IS_GLIBC:
        _LIBC.mallopt(_MMAP_THRESHOLD, _USUAL)
        _LIBC.mallopt(_TRIM_THRESHOLD, 2 * _USUAL)


@contextmanager
def freed_at_once() -> Iterator[None]:
    """For a large factorisation, whose peak would otherwise hold all that was freed before it."""
    if _IS_GLIBC:
        _LIBC.malloc_trim(0)
        _LIBC.mallopt(_MMAP_THRESHOLD, _MEGABYTE)
    try:
        yield
    finally:
        keep_freed()
