"""What a step of the lesson works with."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from beamlib.base.checks import Progress
from beamlib.model.scenario import Scenario
from beamlib.model.user import User, is_bursty
from beamlib.simulation.settings import Settings
from beamlib.text.markdown import plain
from beamlib.views.parts import Text, caption

T = TypeVar("T")
_HIGHEST_DISCOUNT = 0.999  # the theorem's unbounded queue needs one clear of 1
_FEWEST_LENGTHS = 8  # enough to see a curve


class Runner(Protocol):
    """How the host does long work: once for each `key`, with progress. `seconds` is a guess."""

    def __call__(
        self, what: str, compute: Callable[[Progress], T], seconds: float, key: Hashable
    ) -> T: ...


@dataclass(frozen=True)
class Context:
    scenario: Scenario
    settings: Settings
    row: int  # of the user whom the one-user pictures follow
    run: Runner

    @property
    def user(self) -> User:
        return self.scenario.users[self.row]

    @property
    def name(self) -> str:
        """For Markdown."""
        return plain(self.scenario.labels[self.row])

    @property
    def discount(self) -> float:
        chosen = self.settings.discount
        return chosen if chosen <= _HIGHEST_DISCOUNT else Settings.discount

    def discount_note(self) -> list[Text]:
        if self.discount == self.settings.discount:
            return []
        return [caption(f"The lesson uses a discount of {self.discount}.")]

    @property
    def longest_queue(self) -> int:
        """In the pictures of a queue that has no buffer limit."""
        return max(self.scenario.buffer, _FEWEST_LENGTHS)

    def in_papers_model(self) -> "Context":
        """With every user as the paper would model them."""
        users = [
            replace(user, arrival_batch=1, service_batch=1, blocked_share=0)
            for user in self.scenario.users
        ]
        return replace(self, scenario=replace(self.scenario, users=users))

    def papers_model_note(self) -> list[Text]:
        if not any(map(is_bursty, self.scenario.users)):
            return []
        note = (
            "These pictures ignore the batches and the blockage in your scenario, because the "
            "paper's model has neither."
        )
        return [Text(note, "notice")]
