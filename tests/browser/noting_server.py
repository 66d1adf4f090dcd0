"""Streamlit, which writes what becomes of each comparison to the file that NOTES names.

The time for which paused work is kept crawls while the file PATIENCE exists, and then flies.
"""

import itertools
import os
from pathlib import Path

from streamlit.web import cli

from beamlib.ui.running import jobs, watch
from beamlib.ui.streamlit_internals import presence

simulate = jobs.simulate
readings = itertools.count()


def monotonic():
    """Each reading is a little later than the last, so that the watch still looks at its run."""
    is_patient = Path(os.environ["PATIENCE"]).exists()
    return next(readings) * (0.002 if is_patient else 10)


def note(what):
    with Path(os.environ["NOTES"]).open("a") as notes:
        notes.write(f"{what}\n")


def noting(scenario, settings, progress):
    def report(done):
        progress(done)
        if presence.has_ended():
            note("went on")

    note("started")
    try:
        return simulate(scenario, settings, report, threads=1)
    except BaseException:
        note("dropped")
        raise


jobs.simulate = noting
watch.monotonic = monotonic
cli.main()
