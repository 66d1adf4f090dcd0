"""States that tie are served alike, in whatever order they are listed."""

import numpy as np
import pytest

import beamlib as bl


def reordered(arm, order):
    moves = [np.array(matrix)[np.ix_(order, order)] for matrix in arm[:2]]
    return (*moves, *(np.array(costs)[order] for costs in arm[2:4]))


@pytest.mark.parametrize("is_reversed", [False, True])
def test_a_policy_that_ranks_all_states_alike_is_a_random_choice_and_says_so(is_reversed):
    arm = bl.example_arm("repair")
    later = list(range(1, len(arm[2])))
    arm = reordered(arm, [0, *(later[::-1] if is_reversed else later)])
    with pytest.warns(UserWarning, match="Myopic.*same priority"):
        crowd = bl.compare_arms(arm, 50, 10, ["whittle", "myopic"])
    assert crowd.ranks_alike == ("myopic",)
    # Picked at random, each arm is a chain of its own that is active a fifth of the time.
    moves, costs = (0.8 * arm[at] + 0.2 * arm[at + 1] for at in (0, 2))
    exact = np.linalg.matrix_power(moves, 5000)[0] @ costs
    myopic = crowd.summary.loc["myopic"]
    assert myopic.cost == pytest.approx(exact, abs=2 * myopic.cost_ci)


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1]])
def test_two_states_that_tie_share_the_places_that_are_left(order):
    """Each state is as likely as any in each slot, except that serving state 1 leads to state 0."""
    even = np.full((3, 3), 1 / 3)
    served = np.array([even[0], [1, 0, 0], even[2]])
    arm = reordered((even, served, [0, 5, 7], [1, 4, 6]), order)
    crowd = bl.compare_arms(arm, 30_000, 6_000, ["myopic"])
    # States 1 and 2 have equal shares s, and get 0.1 each. So s = 0.9 / 3.
    assert crowd.summary.cost["myopic"] == pytest.approx(0.3 * 5 + 0.3 * 7 - 0.2, abs=0.002)
    assert crowd.ranks_alike == ()
