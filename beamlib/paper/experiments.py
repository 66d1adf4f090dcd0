"""The paper's eight experiments, with its parameters and windows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from beamlib.base.checks import Progress, no_progress
from beamlib.model.presets import PRESETS, preset
from beamlib.paper import printed_tables
from beamlib.paper.claims import Claim, printed_values_claim, ranking_claim, trend_claim
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.studies.sweeps import Point, results, summaries
from beamlib.text.caveat_sentences import unsettled_sentence
from beamlib.text.formatting import number

PAPER_METHODS = {"paper": "The paper's index", "exact": "The exact index"}
_COST_WARMUP = 10_000  # the paper's, of its 20,000 slots


@dataclass(frozen=True)
class Experiment:
    metric: str
    over: str | None = None  # None: one scenario, shown over time
    printed: Mapping[int, Sequence[float]] | None = None


EXPERIMENTS = {
    "fig3a": Experiment("cost"),
    "fig3b": Experiment("cost"),
    "fig4a": Experiment("cost", "users"),
    "fig4b": Experiment("cost", "beams"),
    "fig5a": Experiment("delay", "users"),
    "fig5b": Experiment("delay", "beams"),
    "table1": Experiment("active_beams", "beams", printed_tables.TABLE_1),
    "table2": Experiment("active_beams", "users", printed_tables.TABLE_2),
}


def title_of(name: str) -> str:
    return PRESETS[name].title.removeprefix("Paper, ")


@dataclass(frozen=True, eq=False)
class Reproduction:
    name: str
    points: Sequence[Point]
    results: Sequence[Result]

    @property
    def experiment(self) -> Experiment:
        return EXPERIMENTS[self.name]

    @property
    def table(self) -> pd.DataFrame:
        """A row per point and policy: the metric, the printed value if any, load and drops."""
        metric = self.experiment.metric
        columns = [metric, f"{metric}_ci", "drop_rate", "drop_rate_ci"]
        table = summaries(self.points, self.results)[columns]
        loads = {point.value: point.scenario.load for point in self.points}
        table.insert(0, "load", [loads[value] for value, _ in table.index])
        if rows := self.experiment.printed:
            column_of = printed_tables.COLUMNS.index
            printed = [rows[value][column_of(policy)] for value, policy in table.index]
            table.insert(1, "printed", printed)
        return table.rename_axis([self.experiment.over or "beams", "policy"])

    @property
    def claims(self) -> list[Claim]:
        """The first is the experiment's headline."""
        experiment = self.experiment
        by_value = {point.value: run for point, run in zip(self.points, self.results, strict=True)}
        ranking = ranking_claim(by_value, experiment.metric, experiment.over)
        if not experiment.over:
            return [ranking]
        if experiment.printed:
            return [printed_values_claim(by_value, self.table["printed"], experiment.over), ranking]
        return [ranking, trend_claim(by_value, experiment.metric, experiment.over)]

    @property
    def load_range(self) -> str:
        loads = self.table["load"]
        least = number(loads.min())
        most = number(loads.max())
        return least if least == most else f"{least} to {most}"

    @property
    def drop_range(self) -> tuple[float, float]:
        return self.table["drop_rate"].min(), self.table["drop_rate"].max()

    @property
    def caveat(self) -> str:
        """Empty if every run has settled."""
        values = [point.value for point in self.points] if self.experiment.over else []
        sentence = unsettled_sentence(self.results, values, self.experiment.over or "")
        why = "We keep the runs this short in order to measure the same slots as the paper."
        return f"{sentence} {why}" if sentence else ""


def reproduce(name: str, method: str, progress: Progress = no_progress) -> Reproduction:
    """Cost is measured over the last 10,000 of 20,000 slots; delay and beams over all of them."""
    experiment = EXPERIMENTS[name]
    sizes = PRESETS[name]
    settings = Settings(method=method, warmup=_COST_WARMUP if experiment.metric == "cost" else 0)
    points = [
        Point(
            users if experiment.over == "users" else beams,
            preset(name, users=users, beams=beams),
            settings,
        )
        for users in sizes.user_counts
        for beams in sizes.beams
    ]
    return Reproduction(name, points, list(results(points, progress)))
