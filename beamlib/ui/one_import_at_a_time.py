"""Makes threads import one after the other. Every page imports this before the rest of beamlib.

Each visitor's page runs in a thread of its own. Python locks each module separately, so two threads
that enter a package by different modules can wait for each other. Python then raises an error, or
hands over a module that is only half loaded. That also happens to the modules that other libraries
import late, so a list of modules to load in advance would never be complete.
"""

import threading
from collections.abc import Callable
from importlib import _bootstrap
from typing import Any

# An import that had begun before this module was loaded could otherwise wait forever.
_LONGEST_WAIT_SECONDS = 60
_TURN = threading.RLock()


def _in_turn(load: Callable[..., Any]) -> Callable[..., Any]:
    def load_in_turn(*arguments: Any) -> Any:
        has_turn = _TURN.acquire(timeout=_LONGEST_WAIT_SECONDS)
        try:
            return load(*arguments)
        finally:
            if has_turn:
                _TURN.release()

    return load_in_turn


# Python has no public hook that both `import` and `importlib.import_module` pass through.
if _load := getattr(_bootstrap, "_find_and_load", None):
    vars(_bootstrap)["_find_and_load"] = _in_turn(_load)
