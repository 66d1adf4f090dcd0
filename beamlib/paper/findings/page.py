"""The measured part of the findings page, as Markdown."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamlib.base.checks import InputError, Progress, part_of, parts_of
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.paper.experiments import EXPERIMENTS, reproduce, title_of
from beamlib.paper.findings.bursts import gap_rows, indexability_rows, street_rows
from beamlib.paper.findings.coverage import SEEDS, coverage_rows
from beamlib.paper.findings.precision import PRECISION_SEEDS, precision_rows
from beamlib.paper.findings.tuned_gaps import (
    LONG_RUN,
    SEED,
    SYSTEMS_A_ROW,
    by_load_rows,
    classroom_rows,
)
from beamlib.paper.findings.whittle_gaps import preset_rows, random_rows, users_with_shares
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues.optimal_cost import optimal_cost
from beamlib.studies.optimum.exact import exact_cost
from beamlib.text.formatting import percent, percent_range, with_margin

START = "<!-- measured: start -->"
END = "<!-- measured: end -->"

_CONTENDERS: dict[str, tuple[str, dict[str, Any]]] = {
    "Whittle, exact, discount 0.9": ("whittle", {"discount": 0.9}),
    "Whittle, exact, discount 0.99": ("whittle", {}),
    "Whittle, exact, average cost": ("whittle", {"discount": 1}),
    "Whittle, unbounded, discount 0.99": ("whittle", {"method": "unbounded"}),
    "Whittle, paper, converged": ("whittle", {"method": "paper"}),
    "Whittle, paper, 1,000 updates of step size 0.1": (
        "whittle",
        {"method": "paper", "iterations": 1000},
    ),
    "cμ rule": ("cmu", {}),
    "MWS": ("mws", {}),
    "LQF": ("lqf", {}),
}


_EXPERIMENTS = """\
## The eight experiments

Each claim of the paper is checked with two indices. One index is computed with
[the paper's method](model.md#paper), and the other is the exact Whittle index. A section below
explains [how a claim is judged](#how-a-claim-is-judged).
"""

_BELOW_FULL_LOAD = """\
## Below full load

The Classroom column gives the cost per slot in the Classroom scenario, with the default settings.
The other two columns give the *gap*, which says how far a scheduler's cost is above the optimal
cost. The gaps were computed exactly for 20 random systems (seed 0). Each system has three users,
one beam, a buffer size of 20 and a load between 0.6 and 0.95.
"""

_INDEXABILITY = """\
## Batches and blockage

The first table says how many randomly drawn users have a queue that is not indexable at a discount
of 0.99 (seed 0). The users' arrival and success probabilities are between 0.05 and 0.95. Their
batches have 2 to 6 packets, and their buffers have space for 2 to 15 packets. The exponent of their
holding cost is between 1 and 3, and their drop cost is 0 or 20.
"""

_BURSTS = """\
The next table says how far each scheduler's cost is above the optimal cost in the Small scenario,
with a buffer size of 16. In the rows with bursts, packets arrive in batches but less often, so the
load stays the same. In the rows with blockages, each link is blocked in 15% of the slots. The
numbers with a ± sign come from 16 runs of 500,000 slots, and the other numbers are exact.
"""

_STREET = """\
The last table says how far each scheduler's cost is above Whittle's cost in the Street scenario.
These numbers also come from 16 runs of 500,000 slots.
"""

_PRESETS = """\
## How close to the optimum

This table says how far Whittle's cost is above the optimal cost. Where the table gives a single
number, that number is exact. Where the table gives a range, the range was computed from a lower
bound on the optimal cost and from simulated 95% confidence intervals, so it is not a proof. The
last column says which [lower bound](model.md#the-optimal-cost-and-its-bounds) was used. We did
twice as much computing as the Compare page does at first, and even more computing can make a range
narrower.
"""

_RANDOM_SYSTEMS = """\
The next table shows the same kind of range for random systems. "At least" is the lower end of a
system's range, and "at most" is the upper end. For each load we drew seven systems, with 4, 5, …,
10 users (seed 0). Each system has one beam for every three users, and a buffer size of 50.
"""

_TUNED = f"""\
## Beating Whittle

This table says how far the costs of Whittle and [Tuned](model.md#tuned) are above the optimal cost.
All these costs were computed exactly. For each load we drew {SYSTEMS_A_ROW} random systems (seed
{SEED}). Half of the systems have three users, one beam and a buffer size of 15. The other systems
have four users, two beams and a buffer size of 10. In the last row, all systems have three users.
The last column counts the systems in which the fitted scheduler was not clearly better than
Whittle, so that Tuned used Whittle's policy.
"""

_LARGER_SCENARIOS = f"""\
The larger scenarios in the next table were simulated in 16 runs of {LONG_RUN.slots:,} slots, with a
warm-up of {LONG_RUN.warmup:,} slots. These runs use different random numbers from the runs that
fitted Tuned. In the Classroom rows, all arrival probabilities are multiplied by one factor, to give
exactly the load that is shown. The original Classroom scenario has a load of {preset().load:.3f},
so the first row has slightly less traffic than the original. That is why the cost in the first row
can be below the lower bound of the original scenario.
"""

_RARE_QUEUES = f"""\
## When much of the cost comes from rare long queues

Whittle, LQF and MWS were each simulated with the default settings and {SEEDS} different seeds. We
say that an interval or a bound *misses* if the exact value is outside it. For this table, the
bounds on the optimal cost and the gaps were estimated by simulation, even for systems that the
Compare page would solve exactly. In the last two rows, each of eight identical users has its own
beam, so the exact cost is eight times the cost of one user.
"""

_CONTROL_VARIATES = f"""\
## Control variates

This table says how often the 95% confidence intervals contain the exact value, which is called
their *coverage*. Each system was simulated with control variates and otherwise the default
settings, on {PRECISION_SEEDS:,} seeds that were not used to design the method. A range gives the
lowest and the highest coverage among the paper's five schedulers.

Each system has the three users of the Small scenario, and their arrival probabilities are scaled to
give the load that is shown. Unless the table says otherwise, there is one beam and the buffer size
is 20 to 30. The last column is about the change in Whittle's cost when the first user's success
probability rises by 10%. To measure only this table, run `python -m benchmarks.precision` in your
copy of the repository.
"""


def updated_page(page: str, progress: Progress) -> str:
    """The page with everything between its two marks measured again."""
    before, _, rest = page.partition(START)
    _, found, after = rest.partition(END)
    if not found:
        raise InputError(f"The page needs the marks {START} and {END}.")
    # Each table's part of the progress bar is about its share of the time.
    return "\n".join(
        [
            before + START,
            _EXPERIMENTS,
            _verdicts(part_of(progress, 0, 0.06)),
            _BELOW_FULL_LOAD,
            _below_full_load(part_of(progress, 0.06, 0.08)),
            _INDEXABILITY,
            _markdown(indexability_rows(part_of(progress, 0.08, 0.12))),
            _BURSTS,
            _markdown(gap_rows(part_of(progress, 0.12, 0.18))),
            _STREET,
            _markdown(street_rows(part_of(progress, 0.18, 0.2))),
            _PRESETS,
            _markdown(preset_rows(part_of(progress, 0.2, 0.3))),
            _RANDOM_SYSTEMS,
            _markdown(random_rows(part_of(progress, 0.3, 0.6))),
            _TUNED,
            _markdown(by_load_rows(part_of(progress, 0.6, 0.85))),
            _LARGER_SCENARIOS,
            _markdown(classroom_rows(part_of(progress, 0.85, 0.9))),
            _RARE_QUEUES,
            _markdown(coverage_rows(part_of(progress, 0.9, 0.94))),
            precision_section(part_of(progress, 0.94, 1)),
            END + after,
        ]
    )


def precision_section(progress: Progress) -> str:
    return "\n".join([_CONTROL_VARIATES, _markdown(precision_rows(progress))])


def _verdicts(progress: Progress) -> str:
    rows = []
    for name, part in zip(EXPERIMENTS, parts_of(progress, len(EXPERIMENTS)), strict=True):
        with_papers = reproduce(name, "paper", part_of(part, 0, 0.5))
        with_exact = reproduce(name, "exact", part_of(part, 0.5, 1))
        drops = percent_range(*with_papers.drop_range)
        heading = f"**{title_of(name)}**: load {with_papers.load_range}, drops {drops}"
        for own, exact in zip(with_papers.claims, with_exact.claims, strict=True):
            evidence_if_other = "" if exact.verdict == own.verdict else f". {exact.evidence}"
            rows.append(
                {
                    "Experiment": heading,
                    "Claim": own.statement,
                    "With the paper's index": f"**{own.verdict}**. {own.evidence}",
                    "With the exact index": exact.verdict + evidence_if_other,
                }
            )
            heading = ""  # only an experiment's first row has one
    return _markdown(rows)


def _below_full_load(progress: Progress) -> str:
    rng = np.random.default_rng(0)
    systems = [_random_system(rng) for _ in range(20)]
    optima = np.array([optimal_cost(system) for system in systems])
    rows: list[dict[str, str]] = []
    for label, (policy, options) in _CONTENDERS.items():
        progress(len(rows) / len(_CONTENDERS))
        result = simulate(preset(), Settings([policy], **options))
        classroom = result.summary.iloc[0]
        mark = " (not in steady state)" if result.unsettled else ""
        gaps = np.array([exact_cost(system, policy, **options) for system in systems]) / optima - 1
        rows.append(
            {
                "Scheduler": label,
                "Classroom": with_margin(classroom["cost"], classroom["cost_ci"]) + mark,
                "Median gap": percent(float(np.median(gaps))),
                "Worst gap": percent(gaps.max()),
            }
        )
    return _markdown(rows)


def _random_system(rng: np.random.Generator) -> Scenario:
    users = 3
    evenness = 3  # the larger, the more alike the users' shares
    split = rng.dirichlet([evenness] * users)
    load = rng.uniform(0.6, 0.95)
    return Scenario(users_with_shares(rng, split * load), beams=1, buffer=20)


def _markdown(rows: Sequence[Mapping[str, str]]) -> str:
    headings = list(rows[0])
    lines = [headings, ["---"] * len(headings), *(list(row.values()) for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)
