"""A rerun blanks nothing that it draws again: the page would jump, and a click would miss."""

import pytest
from streamlit.runtime.scriptrunner_utils.script_run_context import ScriptRunContext

from beamlib.ui.frame.menu import PAGES
from ui.apps import open_page, rerun

UNSEEN = (0, 0)  # the first container, which holds the channel's messages
MOMENTS = [(name, {}) for name in PAGES] + [
    ("Compare", {"tab": "distance-to-optimal"}),
    ("What if", {"tab": "how-far-can-i-go"}),
    ("What if", {"tab": "who-wins-where"}),
    ("What if", {"tab": "sweep-one-value"}),
]


def changes_in_a_rerun(app, monkeypatch):
    """Each is where it is on the page, and the message."""
    changes = []
    enqueue = ScriptRunContext.enqueue

    def record(context, message):
        if message.HasField("delta"):
            changes.append((tuple(message.metadata.delta_path), message.delta))
        enqueue(context, message)

    monkeypatch.setattr(ScriptRunContext, "enqueue", record)
    rerun(app)
    return changes


def is_blank(change):
    return change.new_element.HasField("empty")


@pytest.mark.parametrize(("name", "query"), MOMENTS)
def test_no_part_of_a_page_is_blanked_for_a_while(name, query, monkeypatch):
    app = open_page(name, query={"preset": "small"} | query)
    changes = changes_in_a_rerun(app, monkeypatch)
    in_the_end = dict(changes)
    assert len(in_the_end) > 20
    blanked = [path for path, change in changes if is_blank(change) and path[:2] != UNSEEN]
    assert [in_the_end[path] for path in blanked if not is_blank(in_the_end[path])] == []


def test_the_gap_stays_in_words_until_the_scenario_changes(monkeypatch):
    def says_it_is_working():
        changes = changes_in_a_rerun(app, monkeypatch)
        return any(
            change.new_element.markdown.body.startswith("Computing bounds") for _, change in changes
        )

    app = open_page("Compare", query={"preset": "small"})
    assert not says_it_is_working()
    app.session_state.workspace.edit(buffer=5)
    assert says_it_is_working()
