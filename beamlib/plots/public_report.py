"""The public name of the report, which `views/comparison/html_report.py` lays out."""

from beamlib.simulation.result import Result, checked_result
from beamlib.studies.optimum.gaps import distance, usual_level


def html_report(result: Result) -> str:
    """The scenario, settings, results and charts, as the text of a self-contained HTML file."""
    # The views are made of this folder's charts, so they can be imported only once it has loaded.
    from beamlib.views.comparison.html_report import report_with

    return report_with(checked_result(result), distance(result, usual_level(result)))
