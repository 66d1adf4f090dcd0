"""Whom Whittle serves at given queue lengths, and why."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from beamlib.base.checks import InputError, Progress, no_progress, quoted, whole_number
from beamlib.base.memory import BUDGET
from beamlib.index.methods import Index
from beamlib.model.scenario import Scenario
from beamlib.simulation.memory_needed import rules_bytes
from beamlib.simulation.rules import rule_for
from beamlib.simulation.settings import Settings
from beamlib.text.formatting import counted, index_text, percent
from beamlib.text.number_parsing import parse_number


class _Order(NamedTuple):
    """How Whittle orders the users."""

    indices: Sequence[Index]  # by user
    ranks: np.ndarray  # by user and queue length: the largest wins, and 0 is never served

    def ranks_at(self, queues: Sequence[int]) -> np.ndarray:
        return self.ranks[np.arange(len(queues)), queues].astype(int)


def example_queues(scenario: Scenario) -> list[int]:
    pattern = (9, 2, 6, 0, 14, 4, 7)  # any mix of long, short and empty would do
    return [min(pattern[k % len(pattern)], scenario.buffer) for k in range(len(scenario.users))]


def parse_queues(text: str, scenario: Scenario) -> list[int]:
    """Commas separate the lengths here, as in a list copied from Python."""
    words = re.findall(r"[^\s,;、()\[\]]+", unicodedata.normalize("NFKC", text))
    if len(words) != len(scenario.users):
        raise InputError(
            f"Give one queue length per user: {counted(len(scenario.users), 'number')}, "
            f"not {len(words)}."
        )
    queues = []
    for label, word in zip(scenario.labels, words, strict=True):
        length: str | float = word
        with suppress(InputError):
            length = parse_number(word)
            length = int(length) if length.is_integer() else length
        queues.append(whole_number(f"The queue of {quoted(label)}", length, 0, scenario.buffer))
    return queues


def _whittles_order(scenario: Scenario, settings: Settings) -> _Order:
    with BUDGET.reserve(rules_bytes(scenario, replace(settings, policies=["whittle"]))):
        rule = rule_for("whittle", scenario, settings.rule_options)
        return _Order(rule.indices, rule.ranks())


def allocate(scenario: Scenario, settings: Settings, queues: Sequence[int]) -> pd.DataFrame:
    """A row per user, most urgent first, with the chance of a beam and the reason for it.

    `index` is the index as text, and `value` is the same as a number.
    """
    return allocations(scenario, settings, [queues])[0]


def allocations(
    scenario: Scenario,
    settings: Settings,
    trials: Sequence[Sequence[int]],
    progress: Progress = no_progress,
) -> list[pd.DataFrame]:
    order = _whittles_order(scenario, settings)
    tables: list[pd.DataFrame] = []
    for queues in trials:
        progress(len(tables) / len(trials))
        tables.append(_allocation(scenario, order, queues))
    return tables


def _allocation(scenario: Scenario, order: _Order, queues: Sequence[int]) -> pd.DataFrame:
    ranks = order.ranks_at(queues)
    rows = []
    for row in np.argsort(-ranks, kind="stable"):
        queue = queues[row]
        chance, why = _chance_and_reason(ranks[row], ranks, queue, scenario.beams)
        index = index_text(order.indices[row], queue)
        value = order.indices[row].values[queue]
        rows.append((row, scenario.labels[row], queue, index, value, chance, why))
    table = pd.DataFrame(rows, columns=["row", "user", "queue", "index", "value", "chance", "why"])
    return table.set_index("row")


def _chance_and_reason(rank: int, ranks: np.ndarray, queue: int, beams: int) -> tuple[float, str]:
    if queue == 0:
        return 0.0, "Nothing to send"
    if rank == 0:
        return 0.0, ("A beam costs more than it saves")
    ahead = int(np.sum(ranks > rank))
    tied = int(np.sum(ranks == rank))
    free_beams = beams - ahead
    if free_beams >= tied:
        return 1.0, f"Index ranks {ahead + 1} of {np.count_nonzero(ranks)}"
    if free_beams <= 0:
        have = "has" if ahead == 1 else "have"
        return 0.0, f"{counted(ahead, 'user')} {have} a smaller index"
    return free_beams / tied, f"{tied} users tie for {counted(free_beams, 'beam')}"


def beam_text(chance: float) -> str:
    return {0.0: "–", 1.0: "✔ yes"}.get(chance, percent(chance))
