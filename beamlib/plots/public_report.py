"""The public name of the report, which `views/comparison/html_report.py` lays out."""

from beamlib.simulation.result import Result, checked_result
from beamlib.studies.optimum.gaps import distance, usual_level


def html_report(result: Result) -> str:
    """Make a report with the scenario, the settings, the results and the charts.

    It also computes bounds on the optimal cost, which can take several seconds.

    Args:
        result: The `Result` that `compare` returned.

    Returns:
        The text of one HTML file, which needs no other files. Save it as UTF-8.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> page = plots.html_report(bl.compare(bl.preset("small"), ["whittle", "lqf"]))
        >>> "Whittle" in page and "</html>" in page
        True
    """
    # The views are made of this folder's charts, so they can be imported only once it has loaded.
    from beamlib.views.comparison.html_report import report_with

    return report_with(checked_result(result), distance(result, usual_level(result)))
