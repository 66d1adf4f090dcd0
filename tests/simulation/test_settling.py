from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.cli import main
from beamlib.simulation.settings import Settings

FILLING = replace(bl.preset("overloaded"), buffer=10_000)


@pytest.mark.slow
@pytest.mark.parametrize("replications", [1, 2, 16])
@pytest.mark.parametrize("warmup", [0, None, 19_999])
def test_filling_queues_are_noticed(replications, warmup):
    with pytest.warns(UserWarning, match=r"Not settled: .*whittle, lqf"):
        result = bl.compare(FILLING, replications=replications, warmup=warmup)
    assert result.unsettled == tuple(result.summary.index)
    assert "Not settled" in repr(result)


def test_the_longer_runs_end_in_the_long_run():
    settings = Settings(["lqf"], replications=4)
    while (result := bl.compare(FILLING, **vars(settings))).unsettled:
        settings = settings.longer(5)
    full = sum(user.holding for user in FILLING.users) * FILLING.buffer**2
    assert result.summary.cost["lqf"] == pytest.approx(full, rel=0.01)
    assert Settings(slots=6_000_000).longer(5) is None


def test_a_queue_that_wanders_at_full_load_is_noticed():
    critical = bl.Scenario([bl.User(0.5, 0.5)], 1, 2000)
    assert all(bl.compare(critical, ["lqf"], seed=seed).unsettled for seed in range(10))


@pytest.mark.parametrize("name", ["classroom", "small", "overloaded", "fig3a"])
def test_settled_runs_are_rarely_doubted(name):
    assert not bl.compare(bl.preset(name)).unsettled
    assert sum(bool(bl.compare(bl.preset(name), seed=s).unsettled) for s in range(1, 13)) <= 1


def test_a_sweep_names_the_points():
    with pytest.warns(UserWarning, match=r"Not settled at 3,000: .*LQF"):
        bl.sweep(FILLING, "buffer", [5, 3000], policies=["lqf"], slots=4000)


def test_the_command_says_so_beside_the_table(capsys):
    arguments = ["compare", "overloaded", "--buffer", "3000", "--policies", "lqf"]
    assert main(arguments) == 0
    assert "Try --slots 200000 --warmup 100000." in capsys.readouterr().out
    assert main([*arguments, "--csv"]) == 0
    printed = capsys.readouterr()
    assert "Not settled" in printed.err
    assert "Not settled" not in printed.out
