"""A file holds all that was typed before its button was pressed, or is refused with the cause."""

import csv
import io
from dataclasses import replace

import pandas as pd
import pytest

import beamlib as bl
from facts import says
from ui.apps import control, downloaded, go_to, in_box, in_cell, open_page, post, rerun

CLASSROOM = bl.preset()
EDITED = replace(CLASSROOM, users=[replace(CLASSROOM.users[0], holding=33), *CLASSROOM.users[1:]])
QUEUES = "Queue lengths, one per user"
CURVES = "These curves as CSV"


def table(data):
    return pd.read_csv(io.BytesIO(data))


def refusal(app, label, *edits):
    assert downloaded(app, label, *edits) is None
    [toast] = app.toast
    assert "No file was saved" in toast.value
    return toast.value.replace("\\", "")


def test_results_are_saved_for_the_value_that_came_with_the_press():
    app = open_page("Compare", query={"tab": "export"})
    costs = table(downloaded(app, "Summary (CSV)", in_cell(0, "holding", "33")))["cost"]
    expected = bl.compare(EDITED, control_variates=True).summary["cost"]
    assert list(costs) == pytest.approx(list(expected))
    assert b"Seed 41" in downloaded(app, "HTML report", in_box(app, "Seed", "41"))
    assert "Press Start first" in refusal(app, "Summary (CSV)", in_box(app, "Slots", "1e7"))


def test_index_curves_are_saved_for_the_value_that_came_with_the_press():
    app = open_page("Index curves")
    assert set(table(downloaded(app, "CSV", in_box(app, QUEUES, "7 7 7 7 7 7")))["queue"]) == {7}
    rerun(control(app.main.selectbox, "Index method").select("paper"))
    limit = downloaded(app, CURVES)
    early = downloaded(app, CURVES, in_box(app, "Iterations", "5"))
    assert limit != early == downloaded(app, CURVES)
    assert "See the message" in refusal(app, "CSV", in_box(app, QUEUES, "many"))


def test_a_wrong_cell_is_saved_as_typed_or_refused_by_name():
    app = open_page("Scenario")
    reason = refusal(app, "Save scenario", in_cell(1, "success", "=1+1"))
    assert "Row 2 ('VR headset'), Success" in reason
    saved = downloaded(app, "Table as CSV", in_cell(2, "holding", "-3"))
    rows = list(csv.DictReader(saved.decode("utf-8-sig").splitlines()))
    assert (rows[1]["success"], rows[2]["holding"], len(rows)) == ("'=1+1", "-3", 6)


def test_a_wrong_setting_stops_only_the_files_that_depend_on_it():
    app = open_page("Scenario")
    reason = refusal(app, "Save scenario", in_box(app, "Seed", "lucky"))
    assert says(reason, "Seed", "'lucky'", "not a number")
    assert len(table(downloaded(go_to(app, "Paper"), "CSV"))) > 1


def test_settings_are_saved_as_people_write_numbers():
    app = open_page("Scenario")
    rerun(control(app.selectbox, "Index method").select("paper"))
    post(app, in_box(app, "Beams", "3,0"), in_box(app, "Step size", "0,2"))
    settings = bl.load_settings(downloaded(app, "Save scenario", in_box(app, "Slots", "12,000")))
    assert (settings["step"], settings["slots"]) == (0.2, 12_000)
    assert not app.number_input  # Streamlit's own box reads 0,2 as 2
