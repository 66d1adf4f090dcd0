"""Results in, Plotly figures out. The names in `__all__` are public, and work in a notebook."""

from beamlib.plots.comparison import delay_chart, per_user_chart, series_chart
from beamlib.plots.index_curves import index_chart
from beamlib.plots.public_report import html_report
from beamlib.plots.summary import summary_chart
from beamlib.plots.sweeps import sweep_chart

__all__ = [
    "delay_chart",
    "html_report",
    "index_chart",
    "per_user_chart",
    "series_chart",
    "summary_chart",
    "sweep_chart",
]
