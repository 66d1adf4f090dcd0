"""The arms that courses and papers return to. Their costs are minus the published rewards."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import InputError, one_of, quoted, real_number, whole_number
from beamlib.model.arm import MAX_STATES, Arm

_USUAL_CUT = 60  # states kept of an endless arm
_FEWEST_STATES = 3
_MAX_PRICE = 1e12


class ArmParameter(NamedTuple):
    default: float
    check: Callable[[str, object], float]


class Classic(NamedTuple):
    build: Callable[..., Arm]
    parameters: Mapping[str, ArmParameter]


def _chance(name: str, value: object) -> float:
    return real_number(name, value, "from 0 to 1", lambda p: 0 <= p <= 1)


def _positive_chance(name: str, value: object) -> float:
    return real_number(name, value, "above 0 and at most 1", lambda p: 0 < p <= 1)


def _open_chance(name: str, value: object) -> float:
    return real_number(name, value, "above 0 and below 1", lambda p: 0 < p < 1)


def _price(name: str, value: object) -> float:
    return real_number(name, value, "from 0 to 1e12", lambda cost: 0 <= cost <= _MAX_PRICE)


def _states(name: str, value: object) -> float:
    return whole_number(name, value, _FEWEST_STATES, MAX_STATES)


def _stages(name: str, value: object) -> float:
    return whole_number(name, value, 1, MAX_STATES - 1)


def _to(targets: np.ndarray) -> np.ndarray:
    """The moves that take each state to its target for sure."""
    moves = np.zeros((len(targets), len(targets)))
    moves[np.arange(len(targets)), targets] = 1
    return moves


def _one_up(states: int) -> np.ndarray:
    """The last state stays."""
    return _to(np.minimum(np.arange(1, states + 1), states - 1))


def _to_first(states: int) -> np.ndarray:
    return _to(np.zeros(states, dtype=int))


def _either(chance: float, moves: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    return chance * moves + (1 - chance) * otherwise


def _age(success: float, states: int) -> Arm:
    """State i is an age of i + 1."""
    ages = np.arange(1.0, states + 1)
    sending = _either(success, _to_first(states), _one_up(states))
    return Arm(_one_up(states), sending, ages, ages.copy())


def channel_beliefs(p01: float, p11: float, states: int) -> np.ndarray:
    """By state. First come the slots since the channel was seen bad, and last, backwards, those
    since it was seen good. The state between them is the long-run belief, where both end.
    """
    long_run = p01 / (1 - p11 + p01)
    memory = (p11 - p01) ** np.arange(states)
    since_bad = long_run + (p01 - long_run) * memory[: states // 2]
    since_good = long_run + (p11 - long_run) * memory[: (states - 1) // 2]
    return np.concatenate([since_bad, [long_run], since_good[::-1]])


def _channel(p01: float, p11: float, states: int) -> Arm:
    beliefs = channel_beliefs(p01, p11, states)
    places = np.arange(states)
    forgetting = _to(places + np.sign(states // 2 - places))
    looking = np.zeros((states, states))
    looking[:, 0] = 1 - beliefs
    looking[:, -1] = beliefs
    return Arm(forgetting, looking, np.zeros(states), -beliefs)


def _repair(wear: float, price: float) -> Arm:
    running = np.array([0.0, 1, 3, 6])
    states = len(running)
    wearing = _either(wear, _one_up(states), np.eye(states))
    return Arm(wearing, _to_first(states), running, running + price)


def _gittins(success: float, stages: int) -> Arm:
    """State i has finished i stages. Finishing the last one earns 1."""
    states = stages + 1
    working = _either(success, _one_up(states), np.eye(states))
    costs = np.zeros(states)
    costs[stages - 1] = -success
    return Arm(np.eye(states), working, np.zeros(states), costs)


def _restart(climb: float, decay: float) -> Arm:
    states = 5
    climbing = _either(climb, _one_up(states), _to_first(states))
    rewards = decay ** np.arange(1.0, states + 1)
    return Arm(climbing, _to_first(states), -rewards, np.zeros(states))


def _circulant(move: float) -> Arm:
    costs = np.array([1.0, 0, 0, -1])
    staying = np.eye(len(costs))
    down = _either(move, np.roll(staying, -1, axis=1), staying)
    up = _either(move, np.roll(staying, 1, axis=1), staying)
    return Arm(down, up, costs, costs.copy())


# Gast, Gaujal and Yan (arXiv 2012.09064), with the digits of Hong's rb-focus-set, example 2.
_CYCLE_PASSIVE = (
    (0.02232142, 0.10229283, 0.87538575),
    (0.03426605, 0.17175704, 0.79397691),
    (0.52324756, 0.45523298, 0.02151947),
)
_CYCLE_ACTIVE = (
    (0.14874601, 0.30435809, 0.54689589),
    (0.56845754, 0.41117331, 0.02036915),
    (0.25265570, 0.27310439, 0.47423990),
)
_CYCLE_REWARDS = (0.37401552, 0.11740814, 0.07866135)


def _cycle(noise: float) -> Arm:
    """`noise` is the chance of a jump to any state, in place of the published move."""
    rewards = np.array(_CYCLE_REWARDS)
    states = len(rewards)
    published = np.array([_CYCLE_PASSIVE, _CYCLE_ACTIVE])
    published /= published.sum(axis=2, keepdims=True)  # they were printed rounded
    passive, active = _either(noise, np.full((states, states), 1 / states), published)
    return Arm(passive, active, np.zeros(states), -rewards)


_CUT = ArmParameter(_USUAL_CUT, _states)
CLASSICS = {
    "age": Classic(_age, {"success": ArmParameter(0.6, _positive_chance), "states": _CUT}),
    "channel": Classic(
        _channel,
        {
            "p01": ArmParameter(0.2, _open_chance),
            "p11": ArmParameter(0.8, _open_chance),
            "states": _CUT,
        },
    ),
    "repair": Classic(
        _repair, {"wear": ArmParameter(0.3, _positive_chance), "price": ArmParameter(4, _price)}
    ),
    "gittins": Classic(
        _gittins,
        {"success": ArmParameter(0.5, _positive_chance), "stages": ArmParameter(3, _stages)},
    ),
    "restart": Classic(
        _restart, {"climb": ArmParameter(0.9, _chance), "decay": ArmParameter(0.9, _chance)}
    ),
    "circulant": Classic(_circulant, {"move": ArmParameter(0.5, _positive_chance)}),
    "cycle": Classic(_cycle, {"noise": ArmParameter(0, _chance)}),
}


def parameters_of(name: str, given: Mapping[str, object]) -> dict[str, float]:
    """All of them, checked, with the defaults for those not given."""
    known = CLASSICS[one_of("The arm's name", name, CLASSICS)].parameters
    for keyword in given:
        if keyword not in known:
            raise InputError(
                f"The arm {name} has the parameters {', '.join(known)}, not {quoted(keyword)}."
            )
    return {
        keyword: parameter.check(keyword, given.get(keyword, parameter.default))
        for keyword, parameter in known.items()
    }


def example_arm(name: str, **parameters: float) -> Arm:
    """Return a classic arm from the literature on restless bandits.

    An arm is a Markov chain with two actions, passive and active. These are the arms, with the
    defaults of their parameters:

        age(success=0.6, states=60)           age of information
        channel(p01=0.2, p11=0.8, states=60)  a channel that is seen only when it is used
        repair(wear=0.3, price=4)             a machine that wears out
        gittins(success=0.5, stages=3)        an arm that does not move while it is passive
        restart(climb=0.9, decay=0.9)
        circulant(move=0.5)
        cycle(noise=0)

    The first two have infinitely many states, of which only `states` are kept. docs/arms.md
    describes each arm and gives its source.

    Args:
        name: The name of the arm.
        **parameters: Values that replace the defaults.

    Returns:
        A named tuple of `passive_moves`, `active_moves`, `passive_costs` and `active_costs`. These
        are the arguments of `solve_arm`.

    Example:
        >>> import beamlib as bl
        >>> arm = bl.example_arm("age", success=0.6, states=3)
        >>> arm.active_moves.round(2).tolist()
        [[0.6, 0.4, 0.0], [0.6, 0.0, 0.4], [0.6, 0.0, 0.4]]
        >>> arm.passive_costs.tolist()
        [1.0, 2.0, 3.0]
    """
    checked = parameters_of(name, parameters)
    return CLASSICS[name].build(**checked)
