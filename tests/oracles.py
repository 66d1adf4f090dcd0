"""Slow, literal versions of the model, written without the library's shortcuts."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import beamlib as bl

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
REFERENCE = json.loads((DATA / "reference.json").read_text())
BURSTY = json.loads((DATA / "reference-bursty.json").read_text())


def reference_scenario(system):
    return bl.Scenario(
        [bl.User(**user) for user in system["users"]], system["beams"], system["buffer"]
    )


def random_user(rng, highest_arrival=0.9):
    return bl.User(
        arrival=rng.uniform(0.05, highest_arrival),
        success=rng.uniform(0.1, 0.95),
        beam_cost=rng.uniform(0, 10),
        holding=rng.uniform(0.5, 10),
        exponent=rng.choice([1, 1.5, 2, 3]),
        drop_cost=rng.choice([0, 40]),
    )


def random_bursty_user(rng, highest_arrival=0.9):
    return replace(
        random_user(rng, highest_arrival),
        arrival_batch=int(rng.integers(1, 6)),
        service_batch=int(rng.integers(1, 5)),
        blocked_share=rng.choice([0, rng.uniform(0.05, 0.45)]),
        blockage_slots=rng.uniform(1, 12),
    )


def link_matrix(user):
    """Clear first, then blocked."""
    clears = 1 / user.blockage_slots
    blocks = clears * user.blocked_share / (1 - user.blocked_share)
    return np.array([[1 - blocks, blocks], [clears, 1 - clears]] if blocks else [[1]])


def queue_matrices(user, buffer):
    """Transition matrices and costs of one queue, passive first, from the queue equation.

    The states with a clear link come first. Taking a beam costs P, also where it sends nothing.
    """
    links, size = link_matrix(user), buffer + 1
    moves = np.zeros((2, len(links), size, len(links), size))
    costs = np.tile(user.holding_costs(buffer), (2, len(links), 1))
    costs[1] += user.beam_cost
    for action, blocked, x in np.ndindex(costs.shape):
        for sent, p_sent in ((0, 1 - user.success), (user.service_batch, user.success)):
            for came, p_came in ((0, 1 - user.arrival), (user.arrival_batch, user.arrival)):
                wanted = max(x - sent * action * (not blocked), 0) + came
                moves[action, blocked, x, :, min(buffer, wanted)] += (
                    p_sent * p_came * links[blocked]
                )
                costs[action, blocked, x] += (
                    p_sent * p_came * user.drop_cost * max(wanted - buffer, 0)
                )
    return moves.reshape(2, costs[0].size, -1), costs.reshape(2, -1)


def stationary_law(moves):
    size = len(moves)
    system = np.vstack([moves.T - np.eye(size), np.ones(size)])
    return np.linalg.lstsq(system, np.eye(size + 1)[-1])[0]


def peer_bandit(moves, costs):
    # Importing the peer makes NumPy raise process-wide; the context undoes that.
    with np.errstate():
        import markovianbandit
    return markovianbandit.restless_bandit_from_P0P1_R0R1(*moves, *-np.asarray(costs))


def literal_iteration(user, buffer, state, step, iterations):
    moves, costs = queue_matrices(user, buffer)
    served = np.arange(buffer + 1) > state
    system = np.eye(buffer + 1) - np.where(served[:, None], moves[1], moves[0])
    system[:, 0] = 1  # V(0) = 0 frees this column for the average cost
    tax = 0.0
    for _ in range(iterations):
        values = np.linalg.solve(system, np.where(served, costs[1], costs[0] + tax))
        values[0] = 0
        tax += step * ((moves[1, state] - moves[0, state]) @ values + user.beam_cost - tax)
    return tax


def value_iteration(moves, costs, tax, discount=0.9):
    costs, values = np.array(costs) + np.array([[tax], [0]]), np.zeros(len(moves[0]))
    for _ in range(300):
        choices = costs + discount * np.array(moves) @ values
        values = choices.min(axis=0)
    return values, choices[1] < choices[0]


def policy_averages(moves, costs, passive, start, discount):
    """A policy's cost and passive time per slot. `start` is the law of the first state."""
    moves, costs = np.array(moves), np.array(costs)
    followed = np.where(np.array(passive)[:, None], moves[0], moves[1])
    if discount == 1:
        law = stationary_law(followed)
    else:
        law = (1 - discount) * np.linalg.solve(np.eye(len(start)) - discount * followed.T, start)
    return law @ np.where(passive, *costs), law @ passive
