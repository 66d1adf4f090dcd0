import pytest

import beamlib as bl
from beamlib.cli import main

SHORT = ["--buffer", "4", "--slots", "200", "--replications", "2", "--policies", "lqf"]


def run(capsys, *flags, source="small"):
    assert main(["compare", source, *SHORT, *flags]) == 0
    return capsys.readouterr()


def test_the_reading_is_printed_with_the_results(capsys):
    printed = run(capsys, "--rule", "mine: x²³")
    assert "largest x^23" in printed.out
    assert "mine" not in printed.err


def test_a_guess_and_the_reading_stay_out_of_the_csv(capsys):
    printed = run(capsys, "--csv", "--rule", "mine: min(x,1,000)")
    _, longest, mine = (row.partition(",")[2] for row in printed.out.splitlines())
    assert mine == longest
    assert "largest min(x, 1000)" in printed.err
    assert printed.err.count("'1,000'") == 1
    assert all(line.startswith("beamlib: notice: ") for line in printed.err.splitlines())


def test_a_rule_that_ranks_all_queues_alike_is_told_once(capsys):
    assert run(capsys, "--rule", "mine: x > buffer").err.count("same priority") == 1


@pytest.mark.parametrize(("rule", "is_told"), [("x : success", True), ("No. 1: success", False)])
def test_a_colon_that_may_be_a_division_is_told(capsys, rule, is_told):
    assert ("division" in run(capsys, "--csv", "--rule", rule).err) == is_told


def test_a_guess_in_a_saved_file_is_told(capsys, tmp_path):
    path = tmp_path / "saved.json"
    with pytest.warns(UserWarning, match="index ="):
        rule = bl.Scheduler("Old", "index = x")
    bl.save_scenario(bl.preset("small"), path, policies=[rule], slots=200)
    assert main(["compare", str(path), "--csv"]) == 0
    assert "'index ='" in capsys.readouterr().err
