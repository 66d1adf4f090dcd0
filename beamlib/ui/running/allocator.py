"""Makes the C library hand freed memory back to the system, where a dashboard is short of it.

This affects the whole process, so the library never does it to a caller's program.
"""

import ctypes
import os
import platform
from functools import cache

from beamlib.base.machine import usable_memory
from beamlib.base.memory import BUDGET, SETTING

# From glibc's malloc.h.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3

_LARGEST_KEPT = 2**20  # smaller arrays come and go too often to ask the system each time
_AMPLE_MEMORY = 5_000_000_000  # freed memory that is kept for speed does no harm above this


@cache
def return_freed_memory() -> None:
    """From now on. Making a large array then takes a little longer.

    Left alone, glibc keeps tens of megabytes in each of many threads' heaps. Runs that took turns
    within the budget would so add up.
    """
    is_tight = SETTING in os.environ or usable_memory() < _AMPLE_MEMORY
    if not is_tight or platform.libc_ver()[0] != "glibc":
        return
    glibc = ctypes.CDLL(None)
    for option in (_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD):
        glibc.mallopt(option, _LARGEST_KEPT)
    # The free pages between small objects, which glibc never hands back by itself.
    BUDGET.before_large_work = lambda: glibc.malloc_trim(0)
