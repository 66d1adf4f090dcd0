"""Numbers and findings as a reader sees them. All of it is plain text."""

import itertools
import math
from collections.abc import Sequence

from beamlib.index import Index
from beamlib.model import Scenario
from beamlib.policies import label_of
from beamlib.settings import Settings
from beamlib.simulation.metrics import mean_and_margin
from beamlib.simulation.result import Result

UNDEFINED = "n/a"


def number(value: float, digits: int = 3) -> str:
    """About `digits` significant digits, without an exponent at everyday sizes."""
    if math.isnan(value):
        return UNDEFINED
    if value == 0:
        return "0"
    if math.isinf(value):
        return "−∞" if value < 0 else "∞"
    if 1e-4 <= abs(value) < 1e9:
        text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    else:
        text = f"{value:.{digits - 1}e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return text.replace("-", "−")


def power_of_ten(exponent: float) -> str:
    """10^exponent, also where that is past what a double holds."""
    if exponent < 9:
        return f"{10**exponent:,.0f}" if exponent >= 1 else f"{10**exponent:.2g}"
    mantissa, carry = f"{10 ** (exponent % 1):.2e}".split("e")
    power = str(math.floor(exponent) + int(carry))
    return f"{mantissa}×10{power.translate(str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹'))}"


def index_text(index: Index, state: int) -> str:
    if index.values[state] > -1e9:
        return number(index.values[state], 4)
    return "−" + power_of_ten((-index.sort_key[state] - math.log(2)) / math.log(10))


def spans(runs: Sequence[tuple[int, int]]) -> str:
    return listed([f"{low}" if low == high else f"{low}–{high}" for low, high in runs]) or "none"


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + number(value, digits)


def percent(share: float, digits: int = 2) -> str:
    return UNDEFINED if math.isnan(share) else f"{number(100 * share, digits)}%"


def with_margin(value: float, margin: float) -> str:
    """A mean and its interval, with as many digits as the interval justifies."""
    if math.isnan(value):
        return UNDEFINED
    if not margin > 1e-12 * abs(value):
        return f"{number(value, 5)} ± {UNDEFINED if math.isnan(margin) else 0}"
    digits = 2 + math.floor(math.log10(max(abs(value), margin))) - math.floor(math.log10(margin))
    return f"{number(value, min(digits, 7))} ± {number(margin, 2)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def scenario_line(scenario: Scenario) -> str:
    return (
        f"{counted(len(scenario.users), 'user')}, {counted(scenario.beams, 'beam')}, "
        f"buffer {scenario.buffer:,}, load {scenario.load:.2f}"
    )


def run_line(settings: Settings) -> str:
    return (
        f"Means of {counted(settings.replications, 'run')} over slots {settings.warmup + 1:,} to "
        f"{settings.slots:,}."
    )


def load_meaning(scenario: Scenario) -> str:
    needed = (
        f"The traffic needs {number(scenario.load * scenario.beams)} beams and has {scenario.beams}"
    )
    if not scenario.overloaded:
        return f"{needed}, so queues can stay short."
    swamped = [
        label
        for label, user in zip(scenario.labels, scenario.users, strict=True)
        if user.arrival >= user.success
    ]
    if scenario.load < 1 and swamped:
        return (
            f"Overloaded: packets for {listed(swamped, 3)} come faster than a beam can clear them."
        )
    return f"Overloaded. {needed}, so queues fill up."


def indexability_sentence(labels: Sequence[str], indices: Sequence[Index]) -> str:
    if indices[0].indexable is None:
        return (
            "No verdict on indexability: the paper's iteration assumes it. Choose Exact to test it."
        )
    failing = [label for label, index in zip(labels, indices, strict=True) if not index.indexable]
    if failing:
        return f"Not indexable: {listed(failing)}. The curve there is only a heuristic."
    return (
        "Every user is indexable: as the tax on going without a beam rises, "
        "no queue length that takes a beam gives it up again."
    )


def overload_effects(result: Result) -> str:
    drops = result.summary["drop_rate"]
    low, high = percent(drops.min()), percent(drops.max())
    return (
        f"{load_meaning(result.scenario)} {low if low == high else f'{low} to {high}'} of packets "
        "are dropped. Cost then mostly measures full buffers, and delay counts delivered packets "
        "only, so starving a user can look good."
    )


def leaders(result: Result) -> list[str]:
    """The policy with the lowest cost, then those whose paired 95% interval does not part them."""
    best, *others = result.summary["cost"].sort_values(kind="stable").index
    gaps = ((other, *_cost_gap(result, other, best)) for other in others)
    return [best, *(other for other, gap, margin in gaps if gap <= margin)]


def _cost_gap(result: Result, policy: str, best: str) -> tuple[float, float]:
    gap, margin = mean_and_margin(result._runs("cost", policy) - result._runs("cost", best))
    return float(gap), float(margin)


def winner_sentence(result: Result) -> str:
    costs = result.summary["cost"].sort_values(kind="stable")
    best, *others = costs.index
    at_cost = f"{number(costs[best])} per slot"
    if not others:
        return f"{label_of(best)} costs {at_cost}."
    gap, margin = _cost_gap(result, others[0], best)
    if math.isnan(margin):
        return (
            f"{label_of(best)} is lowest in this one run, at {at_cost}; "
            "more replications are needed to tell that from chance."
        )
    if len(tied := leaders(result)) > 1:
        return f"{listed([*map(label_of, tied)], 9)} are in a statistical tie, at about {at_cost}."
    size = abs(costs[others[0]]) or 1.0
    return (
        f"{label_of(best)} wins: at {at_cost} it costs {percent(gap / size)} "
        f"(± {percent(margin / size, 1)}) less than the next best, {label_of(others[0])}."
    )


def sweep_sentence(values: Sequence[float], results: Sequence[Result]) -> str:
    """Who has the lowest cost, stretch by stretch."""

    def outcome(point: tuple[float, Result]) -> str:
        best = leaders(point[1])
        names = [label_of(name) for name in point[1].summary.index if name in best]
        return "all tied" if len(names) == len(point[1].summary) > 1 else " = ".join(names)

    stretches = []
    for who, group in itertools.groupby(zip(values, results, strict=True), outcome):
        at = [f"{value:.4g}" for value, _ in group]
        stretches.append(f"{who} {f'at {at[0]}' if len(at) == 1 else f'from {at[0]} to {at[-1]}'}")
    ties = " (= is a statistical tie)" if any("=" in text for text in stretches) else ""
    return f"Lowest cost{ties}: {'; '.join(stretches)}."
