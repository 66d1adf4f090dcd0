"""How close to the optimum Whittle can be shown to be."""

import numpy as np
import pandas as pd

from beamlib.base.checks import Progress, parts_of
from beamlib.model.presets import PRESETS, preset
from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.bracket import State
from beamlib.studies.optimum.gaps import Distance, distance
from beamlib.text.formatting import percent
from beamlib.views.optimum.sentences import gap_text
from beamlib.views.scenario_sentences import load_text

_LEVEL = 1  # twice the effort of Compare's first answer
_USERS_PER_BEAM = 3
_MOST_BEAM_SHARE = 0.9  # no single user may need nearly a whole beam


def _certify(scenario: Scenario, progress: Progress) -> Distance:
    return distance(simulate(scenario, Settings(["whittle"])), _LEVEL, progress)


def preset_rows(progress: Progress) -> list[dict[str, str]]:
    rows = []
    for name, part in zip(PRESETS, parts_of(progress, len(PRESETS)), strict=True):
        found = _certify(preset(name), part)
        bound = "truncated" if found.optimum.joint_states else "relaxation"
        gap = gap_text(*found.gaps.loc["whittle", ["at_least", "at_most"]])
        rows.append(
            {
                "Preset": f"`{name}`",
                "Load": load_text(preset(name).load),
                "Whittle above the optimum": gap,
                "Bound": "exact" if found.optimum.state is State.SOLVED else bound,
            }
        )
    return rows


def users_with_shares(rng: np.random.Generator, shares: np.ndarray) -> list[User]:
    """Random users, each of whom needs the given share of a beam."""
    successes = rng.uniform(0.3, 0.95, len(shares))
    beam_costs = rng.uniform(1, 5, len(shares))
    holdings = rng.uniform(1, 12, len(shares))
    columns = zip(shares, successes, beam_costs, holdings, strict=True)
    return [
        User(share * success, success, beam_cost, holding)
        for share, success, beam_cost, holding in columns
    ]


def stable_system(rng: np.random.Generator, users: int, load: float) -> Scenario:
    beams = users // _USERS_PER_BEAM
    evenness = 5  # the larger, the more alike the users' shares
    while True:
        shares = rng.dirichlet([evenness] * users) * load * beams
        if shares.max() <= _MOST_BEAM_SHARE:
            return Scenario(users_with_shares(rng, shares), beams, buffer=50)


def random_rows(progress: Progress) -> list[dict[str, str]]:
    rng = np.random.default_rng(0)
    loads = (0.5, 0.7, 0.85, 0.95, 1.1)
    sizes = range(4, 11)
    rows = []
    for load, part in zip(loads, parts_of(progress, len(loads)), strict=True):
        found = [
            _certify(stable_system(rng, users, load), share)
            for users, share in zip(sizes, parts_of(part, len(sizes)), strict=True)
        ]
        gaps = pd.DataFrame([each.gaps.loc["whittle"] for each in found], sizes)
        most = gaps["at_most"].fillna(np.inf)
        rows.append(
            {
                "Load": str(load),
                "At most, median": percent(most.median()),
                "At most, worst": f"{percent(most.max())} ({most.idxmax()} users)",
                "At least, worst": percent(gaps["at_least"].max()),
            }
        )
    return rows
