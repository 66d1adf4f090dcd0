"""The paper's claims, judged from our runs.

A claim rests on many comparisons, so each uses a stricter interval (Bonferroni's), which keeps the
chance of a false finding within 5% for the claim as a whole.
"""

import itertools
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from beamlib.schedulers.catalogue import PAPER_SCHEDULERS, label_of
from beamlib.simulation.intervals import level_among, mean_and_margin
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.text.formatting import listed, number, percent, runs_of, spans

Runs = Mapping[float, Result]
Verdict = Literal["reproduced", "tied", "differs"]

# With every beam busy the runs barely vary, and how the first slots are counted decides the rest.
_TABLE_TOLERANCE = 0.003


class Claim(NamedTuple):
    statement: str
    verdict: Verdict
    evidence: str


class _Finding(IntEnum):
    """What one comparison says of a claim, from worst to best."""

    AGAINST = -1
    UNCLEAR = 0
    FOR = 1


_VERDICTS: dict[_Finding, Verdict] = {
    _Finding.AGAINST: "differs",
    _Finding.UNCLEAR: "tied",
    _Finding.FOR: "reproduced",
}


class _Duel(NamedTuple):
    """Whittle against one rival at one point."""

    rival: str
    value: float
    finding: _Finding
    gap: float  # as a share of the rival's mean


def _finding(differences: np.ndarray, comparisons: int) -> _Finding:
    """For differences that the claim says are positive."""
    mean, margin = mean_and_margin(differences, level_among(comparisons))
    if abs(mean) > margin:
        return _Finding.FOR if mean > 0 else _Finding.AGAINST
    return _Finding.UNCLEAR


def _verdict(findings: Iterable[_Finding]) -> Verdict:
    """A claim is as good as its worst comparison."""
    return _VERDICTS[min(findings)]


def _at(values: list[float], runs: Runs, over: str | None) -> str:
    if over is None:
        return ""
    if len(values) == len(runs):
        return f" for every number of {over}"
    is_listed = np.isin(np.arange(max(values) + 1), values)
    return f" for {spans(runs_of(is_listed))} {over}"


def ranking_claim(runs: Runs, metric: str, over: str | None) -> Claim:
    rivals = [name for name in PAPER_SCHEDULERS if name != "whittle"]
    comparisons = len(rivals) * len(runs)
    duels = [
        _duel(run, metric, rival, value, comparisons)
        for rival in rivals
        for value, run in runs.items()
    ]
    sentences = []
    for finding in _Finding:
        if alike := [duel for duel in duels if duel.finding is finding]:
            sentences.append(_ranking_sentence(finding, alike, runs, over))
    least = "fewest" if metric == "active_beams" else "lowest"
    return Claim(
        f"Whittle has the {least} {METRICS[metric].label.lower()}.",
        _verdict(duel.finding for duel in duels),
        " ".join(sentences),
    )


def _duel(run: Result, metric: str, rival: str, value: float, comparisons: int) -> _Duel:
    theirs = run.runs(metric, rival)
    differences = theirs - run.runs(metric, "whittle")
    finding = _finding(differences, comparisons)
    # A tie is only as close as its interval is narrow.
    _, margin = mean_and_margin(differences, level_among(comparisons))
    slack = margin if finding is _Finding.UNCLEAR else 0
    share = run.relative(rival).loc["whittle", metric]
    return _Duel(rival, value, finding, abs(share) + slack / theirs.mean())


def _ranking_sentence(finding: _Finding, duels: list[_Duel], runs: Runs, over: str | None) -> str:
    """Of the duels with one finding. Rivals who have it at the same points are named together."""
    by_place: dict[str, list[str]] = {}
    for rival in dict.fromkeys(duel.rival for duel in duels):
        values = [duel.value for duel in duels if duel.rival == rival]
        by_place.setdefault(_at(values, runs, over), []).append(label_of(rival))
    relation = {
        _Finding.AGAINST: "higher than",
        _Finding.UNCLEAR: "tied with",
        _Finding.FOR: "lower than",
    }[finding]
    comparisons = ", and ".join(
        f"{relation} {listed(names)}{place}" for place, names in by_place.items()
    )

    widest = max(duel.gap for duel in duels)
    if widest == 0:
        size = "and their results are equal in every run"
    elif finding is _Finding.UNCLEAR:
        size = f"to within {percent(widest)}"
    else:
        size = f"by up to {percent(widest)}"
    return f"Whittle is {comparisons}, {size}."


def trend_claim(runs: Runs, metric: str, over: str) -> Claim:
    rises = over == "users"
    steps = list(itertools.product(PAPER_SCHEDULERS, itertools.pairwise(runs.values())))
    labels_by_finding: dict[_Finding, list[str]] = {}
    for name, (before, after) in steps:
        rise = after.runs(metric, name) - before.runs(metric, name)
        finding = _finding(rise if rises else -rise, len(steps))
        labels_by_finding.setdefault(finding, []).append(label_of(name))

    verb, opposite = ("rises", "falls") if rises else ("falls", "rises")
    subject = f"the {METRICS[metric].label.lower()}"
    when = f"when the number of {over} grows"
    objections = {_Finding.AGAINST: opposite, _Finding.UNCLEAR: "shows no clear change"}
    evidence = []
    for finding, words in objections.items():
        if finding in labels_by_finding:
            labels = list(dict.fromkeys(labels_by_finding[finding]))
            evidence.append(f"For {listed(labels)}, {subject} sometimes {words} {when}.")
    return Claim(
        f"{METRICS[metric].label} {verb} with the number of {over}.",
        _verdict(labels_by_finding),
        " ".join(evidence) or f"For all five schedulers, {subject} always {verb} {when}.",
    )


def printed_values_claim(runs: Runs, printed: pd.Series, over: str) -> Claim:
    """A printed value is from one run, so it is held to the interval that predicts one more run."""
    matching = []
    matching_errors = []
    impossible = []
    unexplained = []  # a sentence for each point
    for value, run in runs.items():
        errors = (printed.loc[value] - run.summary["active_beams"]).abs()
        samples = np.column_stack([run.runs("active_beams", name) for name in errors.index])
        _, margin = mean_and_margin(samples, level_among(len(printed)))
        one_run_margin = margin * np.sqrt(len(samples) + 1)
        off = errors.index[errors > np.maximum(_TABLE_TOLERANCE, one_run_margin)]
        if off.empty:
            matching.append(value)
            matching_errors.append(errors.max())
        elif printed.loc[value].min() > run.scenario.beams:
            impossible.append(value)
        else:
            whom = listed([label_of(name) for name in off])
            unexplained.append(
                f"With {value} {over}, our numbers for {whom} differ from the paper's numbers by "
                "more than chance can explain."
            )

    evidence = []
    if matching:
        largest_error = number(max(matching_errors), 2)
        evidence.append(
            f"Our numbers match the paper's numbers{_at(matching, runs, over)}, "
            f"to within {largest_error}."
        )
    evidence += unexplained
    if impossible:
        beams = runs[impossible[0]].scenario.beams
        evidence.append(
            f"The paper's table shows more than {beams} active "
            f"beams{_at(impossible, runs, over)}, but the station has only {beams} beams. "
            "No run of this model can give such numbers."
        )
    return Claim(
        "The numbers of active beams are the same as in the paper's table.",
        "reproduced" if len(matching) == len(runs) else "differs",
        " ".join(evidence),
    )
