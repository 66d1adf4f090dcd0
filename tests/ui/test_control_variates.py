"""The dashboard uses control variates, unless what was saved did not."""

import json

import pytest

import beamlib as bl
from beamlib.cli import main
from beamlib.files.python_export import python_script
from beamlib.files.scenario_files_and_links import parse_link
from oracles import DATA
from ui.apps import bars, control, open_page, rerun, upload

RELEASED = DATA / "released"


def token(version):
    return (RELEASED / f"link-v{version}.txt").read_text().strip().split("?s=")[-1]


def first_cost(app):
    return bars(app)[0, 0]


def test_they_are_on_by_default_and_the_exported_python_repeats_the_page():
    app = open_page("Scenario")
    work, names = app.session_state.workspace, {}
    exec(python_script(work.scenario, work.settings), names)
    assert first_cost(app) == names["result"].summary.cost["whittle"]
    assert names["result"].summary.cost_ci["whittle"] < 0.4
    app = rerun(control(app.toggle, "Control variates").set_value(False))
    assert first_cost(app) == bl.compare(bl.preset()).summary.cost["whittle"]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_link_keeps_the_method_that_it_was_saved_with(version):
    work = open_page("Learn", query={"s": token(version)}).session_state.workspace
    assert not work.link_problem
    assert work.settings.control_variates == (version == 4)


def test_a_file_without_settings_has_plain_means_and_a_table_follows_the_page(tmp_path):
    app = upload(open_page("Scenario"), "users.csv", (RELEASED / "users-v1.csv").read_bytes())
    assert app.session_state.workspace.settings.control_variates
    bl.save_scenario(bl.preset("small"), saved := tmp_path / "saved.json")
    app = upload(app, saved.name, saved.read_bytes())
    assert first_cost(app) == bl.compare(bl.preset("small")).summary.cost["whittle"]


def test_released_version_4_opens_whole(tmp_path):
    saved = RELEASED / "scenario-v4.json"
    scenario, settings = parse_link(token(4))
    assert bl.load_scenario(saved) == scenario == bl.preset("small")
    assert bl.load_settings(saved) == vars(settings)
    assert (settings.seed, settings.control_variates) == (4, True)
    bl.save_scenario(scenario, tmp_path / "plain.json", seed=4)
    assert json.loads((tmp_path / "plain.json").read_text())["version"] == 1
    assert "control" not in (tmp_path / "plain.json").read_text()


@pytest.mark.parametrize(
    ("arguments", "is_on"),
    [
        (["small"], True),
        (["small", "--no-control-variates"], False),
        ([str(RELEASED / "scenario-v1.json")], False),
    ],
)
def test_a_lesson_file_uses_them_unless_it_is_told_otherwise(
    arguments, is_on, monkeypatch, tmp_path
):
    def noting(scenario, settings, progress):
        return str(settings.control_variates), ""

    monkeypatch.setattr("beamlib.teaching.export.build.lesson_html", noting)
    assert main(["lesson", *arguments, "--output", str(tmp_path / "lesson.html")]) == 0
    assert (tmp_path / "lesson.html").read_text() == str(is_on)


def test_the_flag_of_the_command(capsys):
    assert main(["compare", "small", "--csv", "--control-variates"]) == 0
    cost = bl.compare(bl.preset("small"), control_variates=True).summary.cost["whittle"]
    assert str(cost) in capsys.readouterr().out
