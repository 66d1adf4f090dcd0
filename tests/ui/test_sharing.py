import re

import numpy as np
import pytest

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import DASHBOARD_SETTINGS, Settings
from beamlib.ui.frame.menu import PAGES
from facts import sentence_with
from oracles import DATA, random_user
from ui.apps import button, control, enter, open_page, rerun, upload, words

SHARED = bl.preset("small"), Settings.of(slots=700, seed=5)


@pytest.mark.parametrize("name", PAGES)
def test_a_link_opens_on_any_page(name):
    work = open_page(name, query={"s": link_token(*SHARED)}).session_state.workspace
    assert (work.scenario, work.settings) == SHARED


def test_a_damaged_link_says_so():
    app = open_page("Compare", query={"s": link_token(*SHARED)[:-20]})
    assert sentence_with(words(app), "link", "damaged")
    assert app.session_state.workspace.scenario == bl.preset()


def test_a_scenario_too_large_for_a_link_offers_the_file():
    rng = np.random.default_rng(0)
    app = open_page(
        "Scenario",
        bl.Scenario([random_user(rng) for _ in range(200)], 9, 5),
        slots=10,
    )
    assert sentence_with(words(app), "too large", "link")
    assert button(app.sidebar, "Save scenario")
    assert "s" not in rerun(app).query_params


def test_a_wrong_upload_leaves_the_scenario():
    app = upload(open_page("Scenario"), "bad.csv", b'a,d,P,q\n.1,.5,"1,000",2')
    assert sentence_with(words(app), "Row 2", "Beam cost", "'1,000'", "ambiguous")
    assert app.session_state.workspace.scenario == bl.preset()


def test_undo_steps_back_through_uploads_and_presets_to_an_unfinished_table():
    app = open_page("Scenario")
    work = app.session_state.workspace
    work.edit(rows=[*work.draft.rows, {"name": "half done"}])
    rerun(control(rerun(app).selectbox, "Preset").select("small"))
    upload(app, "users.csv", b"a,d,P,q,colour\n.1,.5,1,2,red")
    assert re.search(r"(?i)not read|ignored", sentence_with(words(app), "'colour'"))
    upload(app, "saved.json", (DATA / "released" / "scenario-v1.json").read_bytes())
    assert work.settings.seed == 42
    for users in (1, 3, 6):
        rerun(button(app, "Undo").click())
        assert len(work.scenario.users) == users
    assert work.settings == DASHBOARD_SETTINGS
    assert "Row 7 ('half done')" in words(app)
    assert button(app, "Undo").disabled


def test_undoing_a_preset_keeps_later_settings():
    app = rerun(open_page("Scenario").selectbox("preset").select("small"))
    rerun(button(enter(app, "Seed", "77"), "Undo").click())
    work = app.session_state.workspace
    assert (work.scenario, work.settings.seed) == (bl.preset(), 77)


def test_a_link_may_name_a_preset_and_a_moment():
    app = open_page("Learn", query={"preset": "small", "step": "3", "user": "2"})
    assert sentence_with(words(app), "one user", "Middle")
    assert "not 'huge'" in words(open_page("Learn", query={"preset": "huge"}))
    assert "“step”" in open_page("Learn", query={"step": "99"}).toast[0].value
