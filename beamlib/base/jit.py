"""How the hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk if possible.

    Threads come from the caller: Numba's own `parallel=True` can abort the process when two
    sessions enter it at once. The disk cache notices a change only in a kernel's own file, so
    kernels that call each other share a file.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, numba.njit(**options)(function))


def kernel_part(function: Function) -> Function:
    """For a function that only kernels call: with no entry from Python, it compiles sooner."""
    return cast(Function, register_jitable(error_model="numpy")(function))
