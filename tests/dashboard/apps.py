"""Opens the pages without a browser."""

import json

from streamlit.testing.v1 import AppTest

from beamlib.settings import Settings
from beamlib.ui.page import PAGES
from beamlib.ui.state import Workspace
from oracles import ROOT


def open_page(name, scenario=None, state=None, query=None, **settings):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(PAGES[name][0])
    if scenario is not None:
        app.session_state.workspace = Workspace(scenario, Settings.of(**settings))
    for key, value in (state or {}).items():
        app.session_state[key] = value
    app.query_params.update(query or {})
    return rerun(app)


def rerun(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception
    return app


def words(app):
    kinds = ("title", "subheader", "markdown", "caption", "info", "success", "warning", "error")
    text = "\n".join(element.value for kind in kinds for element in getattr(app, kind))
    return text.replace("\\", "").replace("\u2060", "")


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def button(app, label):
    return next(button for button in app.button if button.label == label)
