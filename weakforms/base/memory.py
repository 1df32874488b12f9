"""Keeps what was freed from adding to a large factorisation's peak. Only glibc needs this."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for these settings
_MEGABYTE = 2**20
_USUAL = 32 * _MEGABYTE  # where glibc's own threshold ends up, once it has freed large blocks


@contextmanager
def freed_at_once() -> Iterator[None]:
    """Give the system back what is free now, and meanwhile each large block as it is freed."""
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "malloc_trim"):
        yield
        return
    libc.malloc_trim(0)
    libc.mallopt(_MMAP_THRESHOLD, _MEGABYTE)
    try:
        yield
    finally:
        libc.mallopt(_MMAP_THRESHOLD, _USUAL)
        libc.mallopt(_TRIM_THRESHOLD, 2 * _USUAL)
