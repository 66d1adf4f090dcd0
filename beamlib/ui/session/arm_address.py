"""The Indexability page's arm in the address."""

from contextlib import suppress

import streamlit as st

from beamlib.base.checks import InputError, quoted
from beamlib.teaching.arm.classic_stories import PERCENT_ACTIVE, STORIES, Knob
from beamlib.teaching.arm.editor.typed_arm import LONGEST_CELL, ArmDraft
from beamlib.teaching.arm.starts import STARTS, starting_arm
from beamlib.teaching.context import Context
from beamlib.text.markdown import plain
from beamlib.text.number_parsing import number_text, parse_number
from beamlib.ui.session.address import arriving, publish, slug
from beamlib.ui.session.edited_arm import Bench


def read_arm(bench: Bench, context: Context) -> None:
    linked = arriving("arm")
    rewards = arriving("rewards")
    if linked in STARTS:
        bench.begin(linked, starting_arm(linked, context))
        bench.show_rewards(False)  # unless the link says otherwise
    elif linked:
        try:
            draft = ArmDraft.unpacked(linked)
            is_own = draft == bench.draft  # as after a reload
            bench.edit(draft)
            if bench.problem and not is_own:
                bench.has_pictures = False
        except InputError as error:
            _say(str(error))
    elif bench.start == "queue":  # it follows the user until it is edited
        bench.begin("queue", starting_arm("queue", context))
    if rewards is not None:
        bench.show_rewards(rewards.lower() in ("true", "1"))
    if (discount := arriving("discount")) is not None:
        bench.type_discount(discount[:LONGEST_CELL])
    for name, knob in (STORIES[bench.start].knobs if bench.start in STORIES else {}).items():
        if (value := _linked_value(name, knob)) is not None:
            bench.slide(name, value)
    if (share := _linked_value("share", PERCENT_ACTIVE)) is not None:
        bench.set_percent_active(share)


def publish_arm(bench: Bench) -> None:
    publish("arm", bench.start or bench.draft.packed())
    if bench.draft.has_rewards:
        publish("rewards", slug(True))
    if bench.start in STORIES:
        if bench.arm.discount != STORIES[bench.start].discount:
            publish("discount", number_text(bench.arm.discount))
        for name, value in bench.step.parameters.items():
            publish(name, number_text(value))


def _linked_value(name: str, knob: Knob) -> float | None:
    text = arriving(name)
    if text is None:
        return None
    with suppress(InputError):
        value = parse_number(text)
        if knob.nearest(value) == value:
            return value
    _say(
        f"The link's {name} must be from {knob.low:g} to {knob.high:g} in increments of "
        f"{knob.step:g}, not {quoted(text)}. This value was ignored."
    )
    return None


def _say(problem: str) -> None:
    st.toast(plain(problem), icon=":material/link_off:", duration="long")
