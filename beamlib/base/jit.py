"""How the hot loops are compiled."""

import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from beamlib.base.supervision import count_time, forgive_time

Function = TypeVar("Function", bound=Callable[..., Any])

# With NUMBA_DISABLE_JIT=1 kernels run as plain Python, where a debugger can step through them.
IS_INTERPRETED = bool(numba.config.DISABLE_JIT)


@cache
def _fingerprint(folder: Path) -> int:
    return zlib.crc32(b"".join(file.read_bytes() for file in sorted(folder.glob("*.py"))))


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so a damaged file or a full disk must not stop the work."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, so that the new code can be saved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving reads the index too, which may still be damaged
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk if possible.

    Threads come from the caller: Numba's own `parallel=True` can abort the process when two
    sessions enter it at once. Numba's cache watches a kernel's own file only, so its name there
    also carries a fingerprint of the folder. All that a kernel compiles in must be in that folder.
    """
    if IS_INTERPRETED:
        # Machine code wraps around and divides by zero in silence, and kernels count on that.
        return np.errstate(all="ignore")(function)
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent):08x}"
    # Kernels allocate nothing, so they need no reference counts (_nrt).
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        # This is what `cache=True` does with Numba's own class.
        compiled._cache = _ForgivingCache(function)  # noqa: SLF001
    return cast(Function, compiled)


def kernel_part(function: Function) -> Function:
    """For a piece that is compiled into the kernels that call it."""
    return cast(
        Function, register_jitable(error_model="numpy", _nrt=False, forceinline=True)(function)
    )


class _Compiling(event.Listener):
    depth = 0

    def on_start(self, started: object) -> None:
        _Compiling.depth += 1

    def on_end(self, ended: object) -> None:
        _Compiling.depth -= 1


class _FreeOfCharge(event.Listener):
    """Compiling or loading a kernel happens once, so it says nothing about how long work is."""

    def __init__(self) -> None:
        self._thread = threading.local()  # the compiler takes its lock again inside itself

    def on_start(self, started: object) -> None:
        depth = getattr(self._thread, "depth", 0)
        if not depth:
            count_time()
        self._thread.depth = depth + 1

    def on_end(self, ended: object) -> None:
        self._thread.depth -= 1
        forgive_time()


event.register("numba:compile", _Compiling())
event.register("numba:compiler_lock", _FreeOfCharge())


def is_compiling() -> bool:
    """Whether another thread is compiling a kernel."""
    return _Compiling.depth > 0
