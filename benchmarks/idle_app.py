"""The Scenario page with nothing to compute: it alternates between two results drawn in advance."""

import itertools
import runpy
from pathlib import Path

import streamlit as st

import beamlib as bl
from beamlib.ui.running import jobs
from beamlib.views.comparison import bars


@st.cache_resource
def replace_the_work() -> None:
    results = [bl.compare(bl.preset(), seed=seed) for seed in (0, 1)]
    tables = {result: bars.bars_html(result, None) for result in results}
    turns = itertools.cycle(results)
    simple = bl.compare(bl.preset(), ["cmu"])
    jobs.comparison = lambda _, settings, **options: (
        simple if settings.names == ["cmu"] else next(turns)
    )
    bars.bars_html = lambda result, _: tables[result]


replace_the_work()
runpy.run_path(str(Path(__file__).with_name("real_app.py")))
