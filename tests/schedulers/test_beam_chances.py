"""The chance of a beam in a draw by weight, against every order in which users can be drawn."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from beamlib.schedulers.beam_chances import beam_chances


def by_every_order(weights, beams):
    chances = np.zeros(len(weights))
    for order in map(list, itertools.permutations(range(len(weights)), min(beams, len(weights)))):
        left = [np.delete(weights, order[:place]).sum() for place in range(len(order))]
        chances[order] += np.prod(weights[order] / left)
    return chances


@pytest.mark.parametrize("beams", range(1, 8))
@pytest.mark.parametrize(
    "weights", [[1, 10, 2, 12, 1, 8], [3] * 6, [1, 1e-25, 1e-25, 1e-6, 0.5], [1, 0.999]]
)
def test_against_every_order(weights, beams):
    weights = np.array(weights, float)
    assert_allclose(beam_chances(weights, beams), by_every_order(weights, beams), atol=1e-10)


@pytest.mark.parametrize("beams", [1, 7, 25, 49])
def test_the_chances_of_many_users_add_up_to_the_beams(beams):
    weights = np.random.default_rng(beams).lognormal(size=50)
    assert beam_chances(weights, beams).sum() == pytest.approx(beams, abs=1e-9)
