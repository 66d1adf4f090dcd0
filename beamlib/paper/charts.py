"""The figures of the paper's experiments."""

import plotly.graph_objects as go

from beamlib.paper.experiments import Reproduction
from beamlib.plots import style
from beamlib.plots.comparison import series_chart
from beamlib.plots.summary import summary_chart
from beamlib.plots.sweeps import relative_sweep_chart, sweep_chart
from beamlib.studies.sweeps import summaries


def experiment_charts(run: Reproduction, height: int = 300) -> tuple[go.Figure, go.Figure]:
    """The experiment as the paper draws it, and a closer look."""
    metric = run.experiment.metric
    over = run.experiment.over
    if over is None:
        result = run.results[0]
        over_time = series_chart(result, measured_only=True, height=height)
        return over_time, summary_chart(result, relative=True, height=height)
    table = summaries(run.points, run.results)
    plain = sweep_chart(table, over, metric, height=height)
    if run.experiment.printed:
        printed = run.table["printed"].xs("whittle", level="policy")
        marker = {"symbol": "circle-open", "size": 16, "color": style.MARK, "line": {"width": 2}}
        plain.add_scatter(x=printed.index, y=printed, mode="markers", marker=marker, name="Printed")
    return plain, relative_sweep_chart(run.points, run.results, over, metric, height=height)
