"""What a step of the lesson works with."""

from dataclasses import dataclass

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.ui.widgets import plain


@dataclass(frozen=True)
class Board:
    scenario: Scenario
    row: int
    discount: float
    words: DeltaGenerator
    picture: DeltaGenerator

    @property
    def user(self) -> User:
        return self.scenario.users[self.row]

    @property
    def name(self) -> str:
        return plain(self.scenario.labels[self.row])

    def ask(self, question: str, answer: str) -> None:
        with self.words.container(border=True, gap="xsmall"):
            st.markdown(f"**Your turn.** {question}")
            # The key folds the answer away again on the next step.
            st.expander("Show the answer", key=f"answer {question[:12]}", type="compact").markdown(
                answer
            )
