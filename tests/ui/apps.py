"""Opens the pages without a browser."""

import base64
import html
import json
import re
from functools import cache

import numpy as np
from streamlit import config
from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

import beamlib as bl
from beamlib.files.user_tables.cell_checks import COLUMNS
from beamlib.simulation.settings import Settings
from beamlib.ui.channel.channel import OUTBOX
from beamlib.ui.frame.menu import PAGES
from beamlib.ui.session.workspace import Workspace
from oracles import ROOT

# Streamlit would read every installed package's metadata again for each page that a test opens.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)

# Nor need it collect the garbage of a whole test run after each page.
config.set_option("runner.postScriptGC", False)

COMPARE_TABS = [
    "Cost, delay and beams",
    "Per user",
    "Delay distribution",
    "Drops",
    "Distance to optimal",
    "All numbers",
    "Export",
]
ODD_SCENARIOS = {
    "one user, one place": bl.Scenario([bl.User(0.5, 0.5)], 3, 1),
    "twins": bl.Scenario([bl.User(0.2, 0.5, name="<b>*x*", exponent=1)] * 2, 1, 4),
    "never worth serving": bl.Scenario([bl.User(1e-9, 0.01, 1e12, 1e-9)] * 2, 1, 3),
    "huge costs": bl.Scenario([bl.User(0.01, 0.99, 0, 1e12, 10, 1e12)] * 3, 1, 400),
    "fig3a": bl.preset("fig3a"),
}


def open_page(name, scenario=None, choices=None, query=None, **settings):
    """`choices` are the page's own, by widget key."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(PAGES[name][0])
    work = Workspace() if scenario is None else Workspace(scenario, Settings.of(**settings))
    work.choices.update(choices or {})
    app.session_state.workspace = work
    app.query_params.update(query or {})
    return rerun(app)


def rerun(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception
    return app


def go_to(app, name):
    return rerun(app.switch_page(PAGES[name][0]))


def words(app):
    kinds = ("title", "subheader", "markdown", "caption", "info", "success", "warning", "error")
    text = "\n".join(element.value for kind in kinds for element in getattr(app, kind))
    return text.replace("\\", "").replace("\u2060", "")


def charts(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def bars_markup(app):
    """Of the first page or of Compare; empty if the page has no bars."""
    keys = [part.key for part in app.get("bidi_component") if "words-headline" in part.key]
    return sent(app, keys[0])["track"]["values"][0] if keys else ""


def bars(app):
    """The cost, delay and beams, by scheduler."""
    return np.array(re.findall('data-mean="(.*?)"', bars_markup(app)), float).reshape(-1, 3)


def control(widgets, label):
    """By label, as a widget's key changes when the server changes its value."""
    return next(widget for widget in widgets if widget.label == label)


def post(app, *edits):
    """Send edits as the browser does."""
    channel = app.session_state.channel
    numbered = [edit | {"number": n} for n, edit in enumerate(edits, channel.applied + 1)]
    return deliver(app, {"visit": channel.visit, "edits": numbered})


def deliver(app, message):
    app.session_state[OUTBOX] = {"message": message}
    return rerun(app)


def box(app, label):
    """The data of a text box."""
    parts = [
        part
        for part in app.get("bidi_component")
        if part.proto.component_name == "beamlib_text_box"
    ]
    return next(data for part in parts if (data := json.loads(part.proto.json))["label"] == label)


def in_box(app, label, text):
    """The edit that typing in a text box makes."""
    return box(app, label)["edit"] | {"text": text}


def in_cell(row, column, text):
    """The edit that typing in the table of users makes."""
    return {"to": "users", "cells": [[row, COLUMNS.index(column), text]]}


def enter(app, label, text):
    return post(app, in_box(app, label, text))


def downloaded(app, label, *edits):
    """The file's bytes, or None if it is refused. The press comes in one message with the edits."""
    key = button(app, label).key.removeprefix("download-")
    post(app, *edits, {"to": "download", "key": key})
    file = sent(app, f"channel-file-{key}")["content"]["file"]
    return file and base64.b64decode(file["base64"])


def upload(app, name, data):
    return post(app, {"to": "upload", "name": name, "base64": base64.b64encode(data).decode()})


def button(app, label):
    return control(app.button, label)


def sent(app, key):
    """The data of a browser component."""
    return json.loads(
        next(part for part in app.get("bidi_component") if part.key == key).proto.json
    )


def html_track(data):
    """The track of moving words, with each frame as the HTML that the browser makes of it."""
    track = data["track"]
    if "template" not in data:
        return track
    pairs = (zip(data["template"], [*numbers, ""], strict=True) for numbers in track["values"])
    return track | {"values": ["".join(map("".join, each)) for each in pairs]}


def frame(app, key, **sliders):
    """The text of moving words, with the sliders nearest these values or at their start."""
    track = html_track(sent(app, f"words-{key}"))
    at = track["at"]
    for scale in track["on"]:
        name, position = scale["id"].split()[0], scale["start"]
        if name in sliders:
            position = np.abs(
                np.array(sent(app, f"scrubber-{name}")["values"]) - sliders[name]
            ).argmin()
        at = at[position]
    return html.unescape(
        re.sub(r"(<[^>]*>)+", " ", re.sub("</?b>", "", track["values"][at]))
    ).strip()
