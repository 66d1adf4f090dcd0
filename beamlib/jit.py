"""How the hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic, register_jitable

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


@intrinsic
def trailing_zeros(typing_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero word, as one instruction. Kernels only."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, True))

    return word(word), emit


@intrinsic
def count_ones(typing_context: Any, word: Any) -> Any:
    """The number of set bits of a word, as one instruction. Kernels only."""
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])
