"""Makes the C library hand freed memory back to the system."""

import ctypes
import platform
from functools import cache

# From glibc's malloc.h.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3

_LARGEST_KEPT = 2**20  # smaller arrays come and go too often to ask the system each time


@cache
def return_freed_memory() -> None:
    """From now on, for the whole process. Making a large array then takes a little longer.

    Left alone, glibc keeps tens of megabytes in each of many threads' heaps. Runs that took turns
    within the budget would so add up.
    """
    if library := _glibc():
        for option in (_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD):
            library.mallopt(option, _LARGEST_KEPT)


def return_gaps() -> None:
    """Hand back the free pages between small objects, which glibc never does by itself."""
    if library := _glibc():
        library.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
