"""One comparison as a single HTML file that needs no network."""

from html import escape
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from beamlib.base.version import VERSION
from beamlib.files.python_export import python_script
from beamlib.model.scenario import Scenario
from beamlib.model.user import fields_of
from beamlib.plots import style
from beamlib.schedulers.own import described, is_function
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.gaps import Distance
from beamlib.text.ascii import ascii_html, ascii_js
from beamlib.text.result_tables import by_scheduler
from beamlib.views.comparison import sections
from beamlib.views.comparison.bars import costs_are_close
from beamlib.views.html_layout import PaperLayout
from beamlib.views.optimum.sentences import gap_table
from beamlib.views.scenario_sentences import load_meaning, scenario_line

_STYLE = """
body {font: 16px/1.5 system-ui, sans-serif; color: #1B2330; max-width: 1100px; margin: 2rem auto;
  padding: 0 1rem}
table {border-collapse: collapse; font-size: 14px}
th, td {padding: .2rem .7rem; text-align: left; border: 0; border-bottom: 1px solid #D5DAE2}
pre {background: #F2F4F8; padding: 1rem; overflow-x: auto}
.columns {display: grid; grid-template-columns: var(--tracks); gap: 1rem}
.caption {font-size: 14px}
.warning {font-weight: bold}
@media (max-width: 700px) {.columns {grid-template-columns: minmax(0, 1fr)}}
"""


def _table(table: pd.DataFrame) -> str:
    return str(table.to_html(index=False, border=0, escape=True))


class _ReportLayout(PaperLayout):
    """Each chart draws itself, since the report has no script but Plotly."""

    def chart(self, key: str, figure: dict[str, Any]) -> str:
        drawn = go.Figure(figure).update_layout(template="plotly_white")
        return ascii_js(drawn.to_html(full_html=False, include_plotlyjs=False, config=style.CONFIG))


def _how_to_repeat(result: Result) -> str:
    scenario = result.scenario
    settings = result.settings
    has_functions = any(callable(user.holding) for user in scenario.users)
    if has_functions or any(map(is_function, settings.policies)):
        return ""  # only their author has the code
    return (
        "<h2>Python code that repeats this "
        f"comparison</h2><pre>{escape(python_script(scenario, settings))}</pre>"
    )


def _users_table(scenario: Scenario) -> str:
    def cell(value: object) -> str:
        if value is None:
            return ""
        return "a function" if callable(value) else str(value)

    fields = ("name", *fields_of(scenario.users))
    rows = [{field: cell(getattr(user, field)) for field in fields} for user in scenario.users]
    return _table(pd.DataFrame(rows))


def _settings_table(settings: Settings) -> str:
    options = {name: str(value) for name, value in vars(settings).items()}
    options["policies"] = ", ".join(map(described, settings.policies))
    return _table(pd.DataFrame(options.items(), columns=["setting", "value"]))


def report_with(result: Result, found: Distance) -> str:
    scenario = result.scenario
    settings = result.settings
    relative = costs_are_close(result)
    html = _ReportLayout().html
    page = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>beamlib report</title>
<meta name="viewport" content="width=device-width">
<style>{_STYLE}</style><script>{ascii_js(get_plotlyjs())}</script></head><body>
<h1>Beam schedulers compared</h1>
{html(*sections.verdict_parts(result, found))}
<p>{scenario_line(scenario)}. {escape(load_meaning(scenario))} Seed {settings.seed}.</p>
{html(*sections.overview_parts(result, found))}
<h2>Over time</h2>{html(*sections.series_parts(result, relative=relative))}
<h2>Per user</h2>{html(*sections.per_user_parts(result, ["cost", "delay"], None))}
<h2>Delay distribution</h2>{html(*sections.delay_parts(result, relative=relative))}
<h2>Drops</h2>{html(*sections.drop_parts(result, None))}
<h2>Results</h2>{_table(by_scheduler(result.summary))}
<h2>Distance to optimal</h2>{html(*sections.distance_parts(found, "gaps"))}
{_table(gap_table(found))}
<h2>Users</h2>{_users_table(scenario)}
<h2>Run settings</h2>{_settings_table(settings)}
{_how_to_repeat(result)}
<p>Made with beamlib {VERSION}. The model comes from the paper by Nalavade, Tomar and Kasbekar
(arXiv 2503.18133).</p>
</body></html>
"""
    return ascii_html(page)
