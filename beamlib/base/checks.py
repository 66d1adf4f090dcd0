"""The errors beamlib raises, the limits on size, and the checks of single arguments."""

import inspect
import itertools
import math
import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from beamlib.base.notebook import progress_bar
from beamlib.base.supervision import checkpoint

MAX_USERS = 1_000
MAX_BUFFER = 10_000
# Also keeps the simulator's keys (rank × users) within 32 bits.
MAX_USERS_TIMES_BUFFER = 2_500_000
MAX_SLOTS = 10_000_000
MAX_REPLICATIONS = 1_000
MAX_USERS_TIMES_REPLICATIONS = 100_000
MAX_USER_SLOTS = 100_000_000_000
MAX_SEED = 2**53 - 1  # the largest whole number that a browser holds exactly

HUGE = 1e300  # numbers from here up count as infinite, as a few steps would overflow
TINY = 1e-300  # stands in for a zero that would be divided by
_LONGEST_QUOTE = 40  # characters
_LEAST_REPEATS = 32  # so that even a function that tosses a coin cannot repeat itself by luck

Progress = Callable[[float], None]
"""Told the share of the work that is done. An exception raised in it stops the work."""


class InputError(ValueError):
    """The input is wrong or too large. The message names the cause and what is allowed.

    It is a `ValueError`.

    Example:
        >>> import beamlib as bl
        >>> try:
        ...     bl.User(arrival=1.5, success=0.6)
        ... except bl.InputError as error:
        ...     print(error)
        User: arrival must be a number above 0 and below 1, not 1.5.
    """


class ConvergenceError(RuntimeError):
    """A solver could not reach the accuracy that it needs.

    Either it ran out of iterations, or rounding errors could change the answer. It is a
    `RuntimeError`, and the message says what happened.

    Example:
        While this arm is passive, its two states almost never reach each other.

        >>> import beamlib as bl
        >>> passive, active = [[1, 1e-15], [1e-15, 1]], [[0.5, 0.5], [0.5, 0.5]]
        >>> try:
        ...     bl.solve_arm(passive, active, [0, 1], [1, 3], discount=1)
        ... except bl.ConvergenceError:
        ...     print("Use a discount below 1.")
        Use a discount below 1.
    """


def no_progress(done: float) -> None:
    """The progress callback of a caller who is not watching. A supervisor may still stop it."""
    checkpoint()


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Report a sub-task as the stretch from `start` to `end` of a larger one."""
    return lambda done: progress(start + (end - start) * done)


def parts_of(progress: Progress, count: int) -> list[Progress]:
    return [part_of(progress, done / count, (done + 1) / count) for done in range(count)]


def warn_the_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """At the caller's own line, however deep in the library the cause is found."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("beamlib."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def quoted(value: object) -> str:
    """A value as a message shows it: short, whatever was given."""
    if isinstance(value, int) and abs(value) > 10.0**_LONGEST_QUOTE:
        return "a huge number"
    if getattr(value, "ndim", 0) > 1 or hasattr(value, "to_frame"):  # they print over many lines
        return f"a {type(value).__name__}"
    text = str(value) if isinstance(value, Real) else repr(value).partition("\n")[0]
    if len(text) <= _LONGEST_QUOTE:
        return text
    return text[: _LONGEST_QUOTE - 3] + "…"  # the ellipsis is as wide as three dots


def real_number(name: str, value: object, allowed: str, holds: Callable[[float], bool]) -> float:
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value.item()
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        with suppress(OverflowError, ValueError):
            number = float(value) + 0.0  # no negative zero
            if abs(number) < HUGE and holds(number):
                return number
    raise InputError(f"{name} must be {allowed}, not {quoted(value)}.")


def whole_number(name: str, value: object, low: int, high: int) -> int:
    allowed = f"a whole number from {low:,} to {high:,}"
    return int(real_number(name, value, allowed, lambda n: n.is_integer() and low <= n <= high))


def one_of(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {quoted(value)}.")
    return value


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {quoted(value)}.")
    return bool(value)


def truth(name: str, value: object) -> bool:
    """Looser than `switch`: 0, 1 and None will do, but not a whole array."""
    try:
        return bool(value)
    except (TypeError, ValueError):
        return switch(name, value)


def items(name: str, values: Any, most: int = MAX_BUFFER) -> list[Any]:
    """The entries of any list-like value; past `most`, one more, so that an endless one ends."""
    if not isinstance(values, str | bytes):
        with suppress(TypeError):
            return list(itertools.islice(values, most + 1))
    raise InputError(f"{name} must be a list, not {quoted(values)}.")


def checked_progress(progress: Progress | bool | None) -> Progress:
    if progress is True:
        return progress_bar()
    if progress is None or progress is False:
        return no_progress
    if not callable(progress):
        raise InputError(
            "progress must be a function that receives the share of the work that is done, or True "
            f"for a progress bar, not {quoted(progress)}."
        )
    return progress


DEFAULT_DISCOUNT = 0.99  # looks about 100 slots ahead; the safest of those tried for Whittle


def discount_factor(value: object) -> float:
    return real_number("discount", value, "above 0 and at most 1", lambda g: 0 < g <= 1)


def require_same_answers(
    ask: Callable[[int], float],
    answers: Mapping[int, float],
    subject: Callable[[int], str],
    advice: str = "",
) -> None:
    """Ask a user's function again, since its `answers` by queue length are about to be stored."""
    backwards = itertools.cycle(reversed(list(answers)))
    for length in itertools.islice(backwards, max(len(answers), _LEAST_REPEATS)):
        again = ask(length)
        if not math.isclose(again, answers[length], rel_tol=1e-12):
            raise InputError(
                f"{subject(length)} was first {answers[length]:.6g} and then {again:.6g}. The "
                "function must always give the same answer for the same input, because its "
                f"answers are stored before the run and then used in every slot. {advice}".strip()
            )
