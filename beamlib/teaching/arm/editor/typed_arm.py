"""An arm as a student types it, right or wrong."""

import json
import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from beamlib.base.checks import InputError, real_number
from beamlib.files.scenario_files_and_links import pack, unpack
from beamlib.model.arm import CHANCE_ROUNDING
from beamlib.teaching.arm.examples import STATE_NAMES, ShownArm
from beamlib.teaching.convention import COSTS, REWARDS, Convention
from beamlib.text.formatting import listed
from beamlib.text.number_parsing import number_text, parse_number

MOST_STATES = len(STATE_NAMES)
ACTIONS = ("Passive", "Active")
COST = -1  # the column of a row's cost
LONGEST_CELL = 30
HIGHEST_DISCOUNT = 0.9999
_SUM_TOLERANCE = 1e-6


class ArmDraft(NamedTuple):
    """`cells` run by action and state; a row is its chances, then its cost or its reward.

    They always cover eight states, so that fewer states and then more lose nothing.
    """

    cells: list[list[list[str]]]
    states: int
    discount: str
    names: list[str]
    has_rewards: bool = False

    @property
    def convention(self) -> Convention:
        return REWARDS if self.has_rewards else COSTS

    @classmethod
    def of(cls, arm: ShownArm) -> "ArmDraft":
        count = len(arm.names)
        moves = np.array([np.eye(MOST_STATES)] * len(ACTIONS))  # a spare state stays where it is
        moves[:, :count, :count] = [arm.passive_moves, arm.active_moves]
        costs = np.zeros((len(ACTIONS), MOST_STATES, 1))
        costs[:, :count, 0] = [arm.passive_costs, arm.active_costs]
        rows = np.concatenate([moves, costs], axis=2).tolist()
        cells = [[[f"{x + 0.0:.10g}" for x in row] for row in action] for action in rows]
        return cls(cells, count, number_text(arm.discount), [*arm.names, *STATE_NAMES[count:]])

    @classmethod
    def unpacked(cls, token: str) -> "ArmDraft":
        try:
            return cls.checked(json.loads(unpack(token)))
        except (TypeError, ValueError, RecursionError):
            raise InputError(
                "The arm in this link is damaged or incomplete. Copy the whole address again."
            ) from None

    @classmethod
    def checked(cls, fields: list[Any]) -> "ArmDraft":
        """From JSON that a browser has held."""
        draft = cls(*fields)
        texts = [*np.ravel(np.array(draft.cells, object)), draft.discount, *draft.names]
        is_sound = (
            np.shape(draft.cells) == (len(ACTIONS), MOST_STATES, MOST_STATES + 1)
            and len(draft.names) == MOST_STATES
            and type(draft.states) is int
            and type(draft.has_rewards) is bool
            and 2 <= draft.states <= MOST_STATES
            and all(isinstance(text, str) and len(text) <= LONGEST_CELL for text in texts)
        )
        if not is_sound:
            raise InputError("The arm is damaged.")
        return draft

    def packed(self) -> str:
        """An arm of costs packs as it did before there were rewards."""
        fields = self if self.has_rewards else self[:-1]
        return pack(json.dumps(fields, separators=(",", ":")))

    def with_rewards(self, has_rewards: bool) -> "ArmDraft":
        """The same arm, stated that way round."""
        if has_rewards == self.has_rewards:
            return self
        cells = [[[*row[:COST], _negated(row[COST])] for row in rows] for rows in self.cells]
        return self._replace(cells=cells, has_rewards=has_rewards)

    def with_cell(self, action: int, state: int, column: int, text: str) -> "ArmDraft":
        cells = [[list(row) for row in rows] for rows in self.cells]
        cells[action][state][column] = _fitted(text)
        return self._replace(cells=cells)

    def row(self, action: int, state: int) -> tuple[np.ndarray, float]:
        """Its chances and its cost."""
        cells = self.cells[action][state]
        where = f"{ACTIONS[action]}, from {self.names[state]}"
        chances = [
            _number(cells[to], f"{where} to {self.names[to]}", is_chance=True)
            for to in range(self.states)
        ]
        amount = _number(cells[COST], f"{where}, {self.convention.amount}", is_chance=False)
        return np.array(chances), self.convention.sign * amount + 0.0

    def sums(self) -> np.ndarray:
        """By action and state; NaN where a cell is wrong."""
        sums = np.full((2, self.states), np.nan)
        for action, state in np.ndindex(sums.shape):
            with suppress(InputError):
                chances, _ = self.row(action, state)
                sums[action, state] = chances.sum()
        return sums

    def uneven(self) -> np.ndarray:
        return ~(np.abs(self.sums() - 1) <= _SUM_TOLERANCE)

    def rescaled(self) -> "ArmDraft":
        """Each row that can be, in its own proportions."""
        draft = self
        for action, state in np.argwhere(self.uneven() & (self.sums() > 0)).tolist():
            chances, _ = self.row(action, state)
            shares = np.round(chances / chances.sum(), 4)
            shares[shares.argmax()] += 1 - shares.sum()
            for to, share in enumerate(shares):
                draft = draft.with_cell(action, state, to, f"{share:.4g}")
        return draft

    def read(self) -> ShownArm:
        rows = [[self.row(action, state) for state in range(self.states)] for action in (0, 1)]
        if uneven := np.argwhere(self.uneven()).tolist():
            sums = self.sums()
            wrong = [
                f"the {ACTIONS[a].lower()} row of {self.names[s]} adds up to {sums[a, s]:.7g}"
                for a, s in uneven
            ]
            raise InputError(f"Each row of chances must add up to 1, but {listed(wrong)}.")
        discount = self.read_discount()
        moves = [[chances.tolist() for chances, _ in table] for table in rows]
        costs = [[cost for _, cost in table] for table in rows]
        return ShownArm(moves[0], moves[1], costs[0], costs[1], discount, self.names[: self.states])

    def read_discount(self) -> float:
        return real_number(
            "The discount",
            _number(self.discount, "Discount", is_chance=True),
            f"above 0 and at most {HIGHEST_DISCOUNT}, or 1 for the long-run average",
            lambda g: 0 < g <= HIGHEST_DISCOUNT or g == 1,
        )


def _negated(text: str) -> str:
    """As it was typed, if a sign will do: 1/3 stays a fraction. Other text stays as it is."""
    value = _value_if_any(text)
    if not value:
        return text
    bare = text.strip()
    flipped = bare[1:].lstrip() if bare[0] in "-−" else f"-{bare.removeprefix('+')}"
    is_right = len(flipped) <= LONGEST_CELL and _value_if_any(flipped) == -value
    return flipped if is_right else number_text(-value)


def _value_if_any(text: str) -> float | None:
    with suppress(InputError):
        return _number(text, "", is_chance=False)
    return None


def _fitted(text: str) -> str:
    """Cut short, 0.333…e-5 would be another number. So round a number, and mark other text."""
    if len(text) <= LONGEST_CELL:
        return text
    try:
        return number_text(parse_number(text))
    except InputError:
        return text[: LONGEST_CELL - 1] + "…"


def _number(text: str, where: str, *, is_chance: bool) -> float:
    """An empty cell is 0, and 1/3 is a fraction."""
    top, slash, bottom = text.partition("/")
    try:
        value = (
            parse_number(top, percent=is_chance, currency=not is_chance) if text.strip() else 0.0
        )
        if slash:
            value /= parse_number(bottom) or math.nan  # so that 1/0 is refused below
        if is_chance and -CHANCE_ROUNDING <= value < 0:  # pasted from a computed table
            value = 0.0
        allowed, low = ("0 or more", 0) if is_chance else ("below 1e12 in size", -1e12)
        return real_number("it", value, allowed, lambda x: low <= x <= 1e12)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
