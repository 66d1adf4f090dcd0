"""The slider that a visitor has asked for."""

from typing import NamedTuple

from beamlib.model.scenario import Scenario
from beamlib.studies.one_value import Value


class OpenSlider(NamedTuple):
    value: Value
    first: Scenario  # as it opened; this decides its positions and the bars' scale
    latest: Scenario  # as it last left the scenario; any other edit closes it
