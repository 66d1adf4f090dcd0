"""Five questions about changing the scenario, one on screen at a time."""

from beamlib.ui.controls.choices import tabs
from beamlib.ui.controls.scenario_editor import folded_editor
from beamlib.ui.frame.page import page
from beamlib.ui.session.address import slug
from beamlib.what_if.baseline.tab import baseline_view
from beamlib.what_if.how_far.tab import how_far_view
from beamlib.what_if.sweep import tab as sweep
from beamlib.what_if.what_matters.tab import what_matters_view
from beamlib.what_if.who_wins.tab import who_wins_view

SWEEP = "Sweep one value"
VIEWS = {
    "What matters most?": what_matters_view,
    "How far can I go?": how_far_view,
    "Who wins where?": who_wins_view,
    SWEEP: sweep.sweep_view,
    "Against a baseline": baseline_view,
}

with page("What if", "What if?", has_table=True) as work:
    folded_editor(work)
    if work.arriving.keys() & sweep.LINKS:  # a link to a sweep need not name its tab
        work.arriving.setdefault("tab", slug(SWEEP))
    for tab, view in zip(tabs(list(VIEWS), "what-if-tab"), VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                view(work)
