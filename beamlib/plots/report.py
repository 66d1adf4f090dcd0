"""One comparison as a single HTML file that needs no network."""

from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from beamlib.files.python_export import python_script
from beamlib.model.scenario import Scenario
from beamlib.model.user import fields_of
from beamlib.plots import comparison, style
from beamlib.schedulers.own import described, is_function
from beamlib.simulation.result import Result, checked_result
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.gaps import Distance, distance, usual_level
from beamlib.studies.optimum.words import bracket_sentence, doubts_sentence, gap_table, headline
from beamlib.text.ascii import ascii_html, ascii_js
from beamlib.text.result_tables import by_scheduler
from beamlib.text.sentences import (
    load_meaning,
    overload_effects,
    rare_queues_sentence,
    run_line,
    scenario_line,
    unsettled_sentence,
    waste_sentence,
    winner_sentence,
)
from beamlib.text.tuning import tuning_sentence

_STYLE = """
body {font: 16px/1.5 system-ui, sans-serif; color: #1B2330; max-width: 1100px; margin: 2rem auto;
  padding: 0 1rem}
table {border-collapse: collapse; font-size: 14px}
th, td {padding: .2rem .7rem; text-align: left; border: 0; border-bottom: 1px solid #D5DAE2}
pre {background: #F2F4F8; padding: 1rem; overflow-x: auto}
.charts {display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 1rem}
@media (max-width: 700px) {.charts {grid-template-columns: minmax(0, 1fr)}}
"""


def _table(table: pd.DataFrame) -> str:
    return str(table.to_html(index=False, border=0, escape=True))


def _charts(figures: list[go.Figure]) -> str:
    for figure in figures:
        figure.update_layout(template="plotly_white")
    parts = (
        figure.to_html(full_html=False, include_plotlyjs=False, config=style.CONFIG)
        for figure in figures
    )
    return f'<div class="charts">{ascii_js("".join(parts))}</div>'


def _how_to_repeat(result: Result) -> str:
    scenario = result.scenario
    settings = result.settings
    has_functions = any(callable(user.holding) for user in scenario.users)
    if has_functions or any(map(is_function, settings.policies)):
        return ""  # only their author has the code
    return f"<h2>To repeat it</h2><pre>{escape(python_script(scenario, settings))}</pre>"


def html_report(result: Result) -> str:
    """The scenario, settings, results and charts, as the text of a self-contained HTML file."""
    return report_with(checked_result(result), distance(result, usual_level(result)))


def _figures(result: Result) -> list[go.Figure]:
    relative = comparison.costs_are_close(result)
    figures = [
        chart(result, metric, relative=relative, height=280)
        for metric in ("cost", "delay", "active_beams")
        for chart in (comparison.summary_chart, comparison.series_chart)
    ]
    figures += [
        comparison.per_user_chart(result, metric) for metric in ("cost", "delay", "drop_rate")
    ]
    figures.append(comparison.delay_chart(result))
    return figures


def _users_table(scenario: Scenario) -> str:
    def cell(value: object) -> str:
        return "a function" if callable(value) else str(value)

    fields = ("name", *fields_of(scenario.users))
    rows = [{field: cell(getattr(user, field)) for field in fields} for user in scenario.users]
    return _table(pd.DataFrame(rows))


def _settings_table(settings: Settings) -> str:
    options = {name: str(value) for name, value in vars(settings).items()}
    options["policies"] = ", ".join(map(described, settings.policies))
    return _table(pd.DataFrame(options.items(), columns=["setting", "value"]))


def report_with(result: Result, found: Distance) -> str:
    """The same, where the distance to the optimum is already known."""
    scenario = result.scenario
    settings = result.settings
    load = overload_effects(result) if scenario.overloaded else load_meaning(scenario)
    page = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>beamlib report</title>
<meta name="viewport" content="width=device-width">
<style>{_STYLE}</style><script>{ascii_js(get_plotlyjs())}</script></head><body>
<h1>Beam schedulers compared</h1>
<p><b>{escape(winner_sentence(result))}</b>
{escape(headline(found))}
{escape(waste_sentence(result))}
{escape(tuning_sentence(result))}</p>
<p><b>{escape(unsettled_sentence([result]))}
{escape(rare_queues_sentence([result]))}</b></p>
<p>{scenario_line(scenario)}. {escape(load)}</p>
<p>{run_line(settings)} Seed {settings.seed}. Whiskers, bands and ± are 95% intervals.</p>
{_charts(_figures(result))}
<h2>Results</h2>{_table(by_scheduler(result.summary))}
<h2>Distance to optimal</h2><p>{escape(bracket_sentence(found.optimum))}</p>
{_table(gap_table(found))}<p>{escape(doubts_sentence(found))}</p>
<h2>Users</h2>{_users_table(scenario)}
<h2>Run settings</h2>{_settings_table(settings)}
{_how_to_repeat(result)}
<p>Made with beamlib. The model is that of Nalavade, Tomar and Kasbekar (arXiv 2503.18133).</p>
</body></html>
"""
    return ascii_html(page)
