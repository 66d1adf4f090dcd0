import io
import re

import pandas as pd
import pytest

import beamlib as bl
from beamlib.cli import main
from beamlib.views.comparison.winner_sentence import winner_sentence
from facts import says
from oracles import DATA

SAVED = DATA / "released" / "scenario-v1.json"


@pytest.fixture
def run(capsys):
    def printed(*arguments):
        assert main([str(argument) for argument in arguments]) == 0
        return capsys.readouterr().out

    return printed


def frame(text):
    return pd.read_csv(io.StringIO(text), float_precision="round_trip")


def test_compare_prints_a_table_and_the_verdict(run):
    text = run("compare", "classroom")
    assert "Mean delay (slots)" in text
    assert winner_sentence(bl.compare(bl.preset())) in text


def test_compare_on_a_table_and_on_a_saved_scenario(run):
    table = frame(
        run(
            "compare",
            DATA / "users.csv",
            "--beams",
            1,
            "--slots",
            800,
            "--policies",
            "mws,cmu",
            "--csv",
        )
    )
    scenario = bl.Scenario(bl.read_users(DATA / "users.csv"), 1, 50)
    assert list(table.cost) == list(bl.compare(scenario, ["mws", "cmu"], 800).summary.cost)
    saved = bl.compare(bl.load_scenario(SAVED), **bl.load_settings(SAVED) | {"seed": 1})
    assert list(frame(run("compare", SAVED, "--seed", 1, "--per-user", "--csv")).cost) == list(
        saved.per_user.cost
    )


def test_index(run):
    table = frame(run("index", "small", "--discount", 0.9, "--csv")).query("curve == 'Far'")
    assert list(table["index"]) == list(
        bl.whittle_index(bl.preset("small").users[2], 12, discount=0.9).values
    )
    assert says(run("index", SAVED, "--method", "exact"), "Every user", "is indexable")


def test_paper(run):
    assert says(
        run("paper", "fig3a").partition("[")[2].splitlines()[0], "tied]", "Whittle", "lowest cost"
    )
    table = frame(run("paper", "fig3b", "table1", "--csv")).set_index("experiment")
    assert (table.loc["table1"].printed - table.loc["table1"].computed).abs().max() < 0.003
    assert len(table.loc["fig3b"]) == 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compare", "nowhere"], "'nowhere'.*neither.*file.*preset"),
        (["compare", "--slots", "many"], "'many'.*not a number"),
        (["compare", "--beams", "0"], "beams must be"),
        (["compare", str(DATA / "reference.json")], "not a.*scenario"),
        (["index", str(DATA)], "Cannot read"),
        (["paper", "fig9"], "fig3a"),
        (["paper", "--update", str(DATA / "users.csv")], "needs the marks"),
        (["dance"], "invalid choice"),
        (["--server.prot", "1"], "No such option"),
    ],
)
def test_errors_are_one_line(capsys, arguments, cause):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    [line] = printed.err.splitlines()
    assert re.search(cause, line)
    assert not printed.out


def test_the_encoding_can_be_named(run, tmp_path):
    (tmp_path / "thai.csv").write_bytes("name,a,d,P,q\nกล้อง,.1,.5,1,1".encode("cp874"))
    assert "กล้อง" in run("index", tmp_path / "thai.csv", "--encoding", "cp874", "--buffer", "1e1")


def test_compare_shows_the_share_on_time_only_with_budgets(run, tmp_path):
    file = tmp_path / "alone.json"
    bl.save_scenario(bl.Scenario([bl.User(0.3, 0.6, delay_budget=2)], 1, 40), file)
    [row] = [line for line in run("compare", file).splitlines() if line.split()[:1] == ["LQF"]]
    assert float(row.split()[-3]) == pytest.approx(1 - (0.4 / 0.7) ** 2, abs=0.01)
    assert "On time" not in run("compare", "small")
