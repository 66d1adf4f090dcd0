"""The headless commands. Results go to standard output; notices and progress to standard error."""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from beamlib.base.checks import InputError, Progress, one_of
from beamlib.cli.rules import reading_lines
from beamlib.files.encoding.bytes_and_text import decode, read_bytes, write_bytes
from beamlib.files.encoding.whole_files import why_unwritable
from beamlib.files.open_any_file import is_scenario_file, open_file
from beamlib.files.user_tables.read_and_write import table_csv
from beamlib.model.presets import PRESETS, preset
from beamlib.model.scenario import Scenario
from beamlib.paper.experiments import EXPERIMENTS, Reproduction, reproduce, title_of
from beamlib.paper.findings.page import updated_page
from beamlib.simulation.result import Result, doubts_of
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.gaps import distance, usual_level
from beamlib.text.caveat_sentences import rare_queues_sentence, unsettled_sentence
from beamlib.text.formatting import index_text
from beamlib.text.result_tables import index_table, printed_beside_computed, readable
from beamlib.views.comparison.drops_and_waste import drops_phrase, overload_effects
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.indexability_sentences import indexability_sentence
from beamlib.views.optimum.sentences import bracket_sentence, doubts_sentence, gap_table, headline
from beamlib.views.scenario_sentences import run_line, scenario_line
from beamlib.views.tuned.sentences import tuning_sentence

_PAPER_COLUMNS = [
    "over",
    "metric",
    "computed",
    "computed_ci",
    "printed",
    "load",
    "drop_rate",
    "verdict",
]
_HEADLINE = ["cost", "delay", "active_beams", "drop_rate", "on_time"]
_QUIET_SECONDS = 1  # quicker work shows no progress


def _tell(text: str, end: str = "\n") -> None:
    """The work goes on when nobody reads standard error any more, as after `2>&1 | head`."""
    try:
        print(text, end=end, file=sys.stderr, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def notify(text: str) -> None:
    _tell(f"beamlib: notice: {text}")


@contextmanager
def _progress(what: str) -> Iterator[Progress]:
    """One line that updates in a terminal; in a log, a line every few seconds."""
    live = sys.stderr.isatty()
    pause = 0.2 if live else 5  # seconds
    due = time.monotonic() + _QUIET_SECONDS
    shown = False

    def report(done: float) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            _tell(f"{what}: {done:.0%}", end="\r" if live else "\n")
            due = time.monotonic() + pause
            shown = True

    try:
        yield report
    finally:
        if shown and live:
            _tell(" " * len(f"{what}: 100%"), end="\r")


def _inputs(options: Namespace, *, control_variates: bool = False) -> tuple[Scenario, Settings]:
    """`control_variates` is used where neither a flag nor saved settings say otherwise."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    sizes: dict[str, Any] = {name: given[name] for name in ("beams", "buffer") if name in given}
    scenario, saved = _open_source(options, sizes)
    if saved is None:
        given.setdefault("control_variates", control_variates)
    return replace(scenario, **sizes), _settings(saved, given)


def _open_source(options: Namespace, sizes: dict[str, int]) -> tuple[Scenario, Settings | None]:
    """The preset or the file, with its settings if it has any."""
    if options.source in PRESETS:
        return preset(options.source, users=options.users), None
    if not Path(options.source).exists():
        raise InputError(
            f"{options.source!r} is neither a file nor a preset ({', '.join(PRESETS)})."
        )
    if options.users is not None:
        raise InputError("--users works only with presets, because a file already lists its users.")
    default = preset()
    data = read_bytes(options.source)
    scenario, saved, notices = open_file(
        data,
        options.source,
        sizes.get("beams", default.beams),
        sizes.get("buffer", default.buffer),
        encoding=options.encoding,
    )
    for notice in notices:
        notify(notice)
    if saved is None and is_scenario_file(data, options.source):
        saved = Settings()
    return scenario, saved


def _settings(saved: Settings | None, given: dict[str, Any]) -> Settings:
    """The flags, over the saved settings. A saved one that a flag makes unfit is dropped."""
    settings = dict(vars(saved)) if saved else {}
    if given.get("method", "paper") != "paper":
        settings |= {"iterations": None, "stride": 1}
    if "slots" in given and 2 * settings.get("warmup", 0) > given["slots"]:
        settings["warmup"] = None
    settings |= {name: given[name] for name in vars(Settings()) if name in given}
    settings["policies"] = [*settings.get("policies", Settings.policies), *given.get("rule", ())]
    return Settings.of(**settings)


def _method_line(settings: Settings) -> str:
    if settings.method != "paper":
        return f"{settings.method}, discount {settings.discount}"
    if settings.iterations is None:
        return "paper, after infinitely many updates"
    return f"paper, {settings.iterations:,} updates with step size {settings.step}"


def _caveats(result: Result) -> list[str]:
    unsettled = unsettled_sentence([result])
    if unsettled and (longer := result.settings.longer(len(result.scenario.users))):
        unsettled += f" Try --slots {longer.slots} --warmup {longer.warmup}."
    return list(filter(None, [tuning_sentence(result), unsettled, rare_queues_sentence([result])]))


def compare(options: Namespace) -> None:
    scenario, settings = _inputs(options)
    with _progress("Simulating") as progress:
        result = simulate(scenario, settings, progress)
    caveats = _caveats(result)
    readings = reading_lines(settings.policies)
    table = result.per_user if options.per_user else result.summary
    if options.csv:
        for line in readings + caveats:  # out of the way of a program that parses CSV
            notify(line)
        print(table_csv(table), end="")
        return
    print(f"{scenario_line(scenario)}. {run_line(settings)} Seed {settings.seed}.")
    print(f"Index: {_method_line(settings)}.", *readings, sep="\n", end="\n\n")
    shown = [name for name in _HEADLINE if name in table]
    print(readable(table[shown + [f"{name}_ci" for name in shown]]).to_string(index=False))
    print(f"\nThe ± sign gives the 95% confidence interval. {winner_sentence(result)}")
    if scenario.overloaded:
        print(overload_effects(result))
    for caveat in caveats:
        print(caveat)
    sys.stdout.flush()  # the table need not wait for the bound
    with _progress("Computing bounds on the optimal cost") as progress:
        found = distance(result, usual_level(result), progress)
    print(headline(found), bracket_sentence(found.optimum))
    if doubts_of(result).understated:  # the costs above mislead, so show what is known of each
        print(f"\n{gap_table(found).to_string(index=False)}\n{doubts_sentence(found)}".rstrip())


def index(options: Namespace) -> None:
    scenario, settings = _inputs(options)
    with _progress("Computing") as progress:
        indices = settings.index_options.indices(scenario, progress)
    lengths = pd.RangeIndex(scenario.buffer + 1, name="queue")
    curves = zip(scenario.labels, indices, strict=True)
    if options.csv:
        print(table_csv(index_table(dict(curves))), end="")
        return
    print(
        f"Index by queue length ({_method_line(settings)}). The user with the smallest index is "
        "served first.\n"
    )
    texts = {label: [index_text(curve, length) for length in lengths] for label, curve in curves}
    print(pd.DataFrame(texts, lengths).rename_axis(index=None, columns="queue").to_string())
    print(f"\n{indexability_sentence(scenario.labels, indices)}")


def _require_writable(path: Path) -> None:
    """Call before the work, which would otherwise be wasted."""
    if cause := why_unwritable(path):
        raise InputError(f"Cannot write {str(path)!r}: {cause}.")


def lesson(options: Namespace) -> None:
    from beamlib.teaching.export.build import lesson_html

    scenario, settings = _inputs(options, control_variates=True)
    output = options.output.expanduser()
    _require_writable(output)
    if output.exists() and Path(options.source).exists() and output.samefile(options.source):
        raise InputError(
            "--output names the file that the scenario is read from. Choose another name."
        )
    for line in reading_lines(settings.policies):
        notify(line)
    with _progress("Writing the lesson") as progress:
        html, notice = lesson_html(scenario, settings, progress)
    if notice:
        notify(notice)
    write_bytes(output, html.encode())
    print(f"Wrote {output} ({len(html.encode()) / 1e6:.1f} MB). Open it in any browser.")


def paper(options: Namespace) -> None:
    if options.update:
        _update_findings(options)
        return
    asked = options.experiments or EXPERIMENTS
    names = [one_of("An experiment", name, EXPERIMENTS) for name in asked]
    tables = {}
    for name in names:
        with _progress(title_of(name)) as progress:
            run = reproduce(name, options.method, progress)
        if options.csv:
            tables[name] = _experiment_rows(run)
        else:
            _print_experiment(name, run)
    if tables:
        table = pd.concat(tables, names=["experiment"]).reindex(columns=_PAPER_COLUMNS)
        print(table_csv(table), end="")


def _update_findings(options: Namespace) -> None:
    if options.experiments or options.csv:
        raise InputError(
            "--update runs all the measurements, so you cannot use it with experiment names or "
            "--csv."
        )
    earlier, _ = decode(read_bytes(options.update))
    _require_writable(options.update)
    with _progress("Measuring") as progress:
        page = updated_page(earlier, progress)
    write_bytes(options.update, page.encode())


def _experiment_rows(run: Reproduction) -> pd.DataFrame:
    """Under names that all experiments share, so that they stack into one table."""
    metric = run.experiment.metric
    table = run.table.rename(columns={metric: "computed", f"{metric}_ci": "computed_ci"})
    return table.rename_axis(["value", "policy"]).assign(
        over=run.table.index.names[0], metric=metric, verdict=run.claims[0].verdict
    )


def _print_experiment(name: str, run: Reproduction) -> None:
    print(f"{title_of(name)}: load {run.load_range}; {drops_phrase(*run.drop_range)}.")
    if run.caveat:
        print(f"  {run.caveat}")
    for claim in run.claims:
        print(f"  [{claim.verdict}] {claim.statement} {claim.evidence}")
    if run.experiment.printed:
        print("\nActive beams: as printed in the paper → as computed here")
        print(printed_beside_computed(run.table).to_string(index=False), end="\n\n")
    else:
        print(f"\n{readable(run.table).to_string(index=False)}\n")
