"""What a step of the lesson works with."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

from beamlib.base.checks import Progress
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.model.user import User, is_bursty
from beamlib.simulation.settings import Settings
from beamlib.text.markdown import plain
from beamlib.views.parts import Text, caption
from beamlib.views.which_index import other_index_note

T = TypeVar("T")
_HIGHEST_DISCOUNT = 0.999  # the theorem's unbounded queue needs one clear of 1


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

    def papers_user(self) -> User:
        """The user as the paper would model them."""
        if not is_bursty(self.user):
            return self.user
        return replace(self.user, arrival_batch=1, service_batch=1, blocked_share=0)

    def papers_user_note(self, what: str) -> list[Text]:
        if not is_bursty(self.user):
            return []
        note = (
            f"{what} covers single packets on a link that is never blocked, so here {self.name} is "
            "shown that way. The dashboard's Threshold policy has the real queue."
        )
        return [Text(note, "notice")]

    def index_note(self, method: str) -> list[Text]:
        """If Index curves shows another index than this method's."""
        shown = IndexOptions(method, self.discount)
        note = other_index_note(shown, self.settings.index_options, self.scenario.buffer)
        return [caption(note)] if note else []
