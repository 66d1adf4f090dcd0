"""The measured tables of the findings page. The words around them stand only in that page."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from beamlib.base.checks import InputError, Progress, part_of, parts_of
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.paper.experiments import EXPERIMENTS, reproduce, title_of
from beamlib.paper.findings.budgets import budget_rows
from beamlib.paper.findings.bursts import gap_rows, indexability_rows, street_rows
from beamlib.paper.findings.coverage import coverage_rows
from beamlib.paper.findings.every_measure import measure_rows
from beamlib.paper.findings.precision import precision_rows
from beamlib.paper.findings.tuned_gaps import (
    by_load_rows,
    classroom_rows,
)
from beamlib.paper.findings.whittle_gaps import preset_rows, random_rows, users_with_shares
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues.optimal_cost import optimal_cost
from beamlib.studies.optimum.exact import exact_cost
from beamlib.text.formatting import percent, percent_range, with_margin

Rows = Sequence[Mapping[str, str]]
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
_TABLE = re.compile(r"(?:^\|.*\n)+", re.MULTILINE)


def tables() -> list[tuple[Callable[[Progress], Rows], float]]:
    """In the page's order, each with its rough share of the time."""
    return [
        (_verdicts, 0.05),
        (_below_full_load, 0.02),
        (indexability_rows, 0.03),
        (gap_rows, 0.05),
        (street_rows, 0.02),
        (preset_rows, 0.08),
        (random_rows, 0.25),
        (by_load_rows, 0.2),
        (classroom_rows, 0.04),
        (coverage_rows, 0.04),
        (precision_rows, 0.1),
        (measure_rows, 0.1),
        (budget_rows, 0.02),
    ]


def updated_page(page: str, progress: Progress) -> str:
    """The page with each table between its two marks measured again. Missing tables are added."""
    before, _, rest = page.replace("\r\n", "\n").partition(START)
    measured, found, after = rest.partition(END)
    if not found:
        raise InputError(f"The page needs the marks {START} and {END}.")
    new_tables = []
    done = 0.0
    for measure, share in tables():
        new_tables.append(markdown_table(measure(part_of(progress, done, min(1, done + share)))))
        done += share
    remaining = iter(new_tables)
    measured = _TABLE.sub(lambda old: next(remaining, old[0]), measured)
    added = "".join(f"\n{table}" for table in remaining)
    return before + START + measured + added + END + after


def _verdicts(progress: Progress) -> Rows:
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
    return rows


def _below_full_load(progress: Progress) -> Rows:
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
    return rows


def _random_system(rng: np.random.Generator) -> Scenario:
    users = 3
    evenness = 3  # the larger, the more alike the users' shares
    split = rng.dirichlet([evenness] * users)
    load = rng.uniform(0.6, 0.95)
    return Scenario(users_with_shares(rng, split * load), beams=1, buffer=20)


def markdown_table(rows: Rows) -> str:
    headings = list(rows[0])
    lines = [headings, ["---"] * len(headings), *(list(row.values()) for row in rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)
