"""Result tables as a reader sees them."""

import pandas as pd

from beamlib.policies import label_of
from beamlib.simulation.metrics import METRICS
from beamlib.wording import with_margin


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """Each metric with its interval as one cell of text, under a title with its unit."""
    flat = table.reset_index() if table.index.names[0] else table
    columns = {}
    for name in flat.columns:
        if name == "policy":
            columns["Scheduler"] = [label_of(policy) for policy in flat[name]]
        elif name in METRICS:
            columns[METRICS[name].title] = list(map(with_margin, flat[name], flat[f"{name}_ci"]))
        elif not name.endswith("_ci"):
            columns[name.replace("_", " ").capitalize()] = list(flat[name])
    return pd.DataFrame(columns)


def by_scheduler(table: pd.DataFrame) -> pd.DataFrame:
    """A table with a row per scheduler, turned so that its many metrics run down the page."""
    return (
        readable(table)
        .set_index("Scheduler")
        .T.rename_axis(index="Measure", columns=None)
        .reset_index()
    )
