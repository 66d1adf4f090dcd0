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
    "Whittle, paper, at its limit": ("whittle", {"method": "paper"}),
    "Whittle, paper, 1,000 steps of 0.1": ("whittle", {"method": "paper", "iterations": 1000}),
    "cμ rule": ("cmu", {}),
    "MWS": ("mws", {}),
    "LQF": ("lqf", {}),
}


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
            "## The eight experiments\n",
            _verdicts(part_of(progress, 0, 0.06)),
            "## Below full load\n",
            "Cost per slot on the classroom preset, with the defaults; and the exact gap",
            "to the optimum on 20 random systems (three users, one beam, buffer 20,",
            "load 0.6 to 0.95, seed 0).\n",
            _below_full_load(part_of(progress, 0.06, 0.08)),
            "## Batches and blockage\n",
            "Random users from seed 0, at a discount of 0.99: a and d from 0.05 to 0.95, batches "
            "of 2 to 6,",
            "buffers of 2 to 15, exponents of 1 to 3, and a drop cost of 0 or 20.\n",
            _markdown(indexability_rows(part_of(progress, 0.08, 0.12))),
            "Cost above the optimum on the Small preset with a buffer of 16. Bursts keep the load, "
            "and",
            "blockages take 15% of the slots. Gaps are exact; those with ± are of 16 runs of "
            "500,000 slots.\n",
            _markdown(gap_rows(part_of(progress, 0.12, 0.18))),
            "Cost above Whittle's on the Street preset, in runs of that length.\n",
            _markdown(street_rows(part_of(progress, 0.18, 0.2))),
            "## How close to the optimum\n",
            "Whittle's cost above the optimum, allowing for sampling error. The effort is twice "
            "that of",
            "Compare's first answer.\n",
            _markdown(preset_rows(part_of(progress, 0.2, 0.3))),
            "At each load, one random system of each size from 4 to 10 users (seed 0, a beam for "
            "every",
            "three users, buffer 50).\n",
            _markdown(random_rows(part_of(progress, 0.3, 0.6))),
            "## Beating Whittle\n",
            f"Exact cost above the exact optimum, on {SYSTEMS_A_ROW} random systems a row "
            f"(seed {SEED}).",
            "Half have three users, one beam and a buffer of 15, and half four users, two beams "
            "and 10;",
            "those of the last row all have three.\n",
            _markdown(by_load_rows(part_of(progress, 0.6, 0.85))),
            f"Larger scenarios, in 16 runs of {LONG_RUN.slots:,} slots that the fit never saw. "
            "Classroom's",
            "arrival chances are scaled to each load.\n",
            _markdown(classroom_rows(part_of(progress, 0.85, 0.9))),
            "## When rare long queues carry the cost\n",
            f"Whittle, LQF and MWS with the defaults, on {SEEDS} seeds, against their exact costs. "
            "Brackets and gaps",
            "are those of simulation alone, also where Compare solves the system instead. Eight "
            "users with a",
            "beam each are too many to solve together, but cost eight times what one does.\n",
            _markdown(coverage_rows(part_of(progress, 0.9, 0.94))),
            precision_section(part_of(progress, 0.94, 1)),
            END + after,
        ]
    )


def precision_section(progress: Progress) -> str:
    return "\n".join(
        [
            "## Control variates\n",
            "How often the 95% intervals hold the exact value, with control variates and otherwise",
            f"the defaults, on {PRECISION_SEEDS} seeds. A range is over Whittle, LQF, MWS and",
            "Random. The systems have Small's three users, with the arrivals scaled to each load,",
            "and a buffer of 20 to 30 unless it is given. The last column is the change in",
            "Whittle's cost when the first user's success probability rises by 10%. To measure",
            "only this table, run `python -m benchmarks.precision` in a clone.\n",
            _markdown(precision_rows(progress)),
        ]
    )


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
        mark = " (not settled)" if result.unsettled else ""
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
