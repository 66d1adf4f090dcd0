import pandas as pd
import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import Settings
from beamlib.views.comparison.winner_sentence import winner_sentence
from browser.driver import dashboard
from oracles import DATA


@pytest.mark.slow
@pytest.mark.own_tab
def test_an_upload_survives_as_a_link_on_a_restarted_server(visitor, line, tmp_path):
    scenario = bl.Scenario(bl.read_users(DATA / "users.csv"), 2, 50)
    verdict = winner_sentence(bl.compare(scenario, seed=9, control_variates=True))
    visitor.open(line.url)
    visitor.page.locator("input[type=file]").set_input_files(DATA / "users.csv")
    visitor.sees("4 users")
    visitor.click("Run settings")
    visitor.enter("Seed", 9)
    visitor.sees(verdict)
    assert bl.read_users(visitor.downloaded("Table as CSV", tmp_path)) == list(scenario.users)
    assert bl.load_settings(visitor.downloaded("Save scenario", tmp_path))["seed"] == 9
    visitor.go_to("Play the game")
    if not visitor.box("Seed").is_visible():
        visitor.click("Run settings")
    visitor.play([[]] * 30)
    outcome = visitor.page.get_by_text("Whittle wins by").text_content()
    link = visitor.page.url
    # Another process, whose first visit is to a page other than app.py.
    with dashboard() as second:
        line.server_port = second.port
        line.mend(new_session=True)
        visitor.page.get_by_role("button", name="Increase Seed").click()
        visitor.sees("Slot 1 of 30")
        visitor.page.get_by_role("button", name="Decrease Seed").click()
        visitor.sees(outcome)
        visitor.open_afresh(link)
        visitor.go_to("Scenario")
        expect(visitor.cell(0, "name")).to_have_text("Café camera")
        visitor.sees(verdict)


@pytest.mark.slow
@pytest.mark.own_tab
def test_names_stay_text_on_pages_and_in_the_offline_report(visitor, url, tmp_path):
    markup = "**b** [l](x) :red[r] :smile: $x$ www.a.org a@b.org -> <i>i</i>"
    names = [markup, "</script><b>x</b>", "=1+1", "=1+1", ""]
    scenario = bl.Scenario([bl.User(0.1, 0.5, name=name) for name in names], 2, 9)
    page = visitor.page
    visitor.open(f"{url}/learn?s={link_token(scenario, Settings.of(slots=500))}")
    visitor.click("3 One user")
    visitor.click("Your users")
    sentence = page.locator("p", has_text="This is one user")
    assert markup in sentence.text_content().replace("\u2060", "")
    expect(sentence.locator("a, i, .katex")).to_have_count(0)
    visitor.go_to("Watch")
    expect(page.locator(".sides title").first).to_have_text(markup)
    visitor.go_to("Compare")
    visitor.click("Per user")
    assert names[1] in visitor.chart_text("per-user")

    visitor.click("Export")
    costs = pd.read_csv(visitor.downloaded("Summary (CSV)", tmp_path))["cost"]
    assert list(costs) == pytest.approx(list(bl.compare(scenario, slots=500).summary["cost"]))
    report = visitor.downloaded("HTML report", tmp_path)
    visitor.context.set_offline(True)
    page.goto(report.as_uri())
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(12)
    expect(page.locator(".outcomes [data-mean]")).to_have_count(15)
    expect(page.get_by_role("cell", name=names[1])).to_be_visible()
    visitor.sees("Seed 0")
