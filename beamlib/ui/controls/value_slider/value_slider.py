"""A slider for a value that Python must work with. Streamlit's own reports only on release."""

from pathlib import Path

from beamlib.teaching.arm.classic_stories import Knob
from beamlib.ui.channel import channel
from beamlib.ui.channel.mount import mount

SCRIPT = Path(__file__).with_name("value_slider.js")


def value_slider(knob: Knob, value: float, edit: channel.Edit, key: str, unit: str = "") -> None:
    """Show `value`. A move comes back as `edit`, with the new `value` added."""
    data = {"edit": edit, "applied": channel.current().applied, "value": value, "unit": unit}
    mount(SCRIPT, data | knob._asdict(), f"slider-{key}")
