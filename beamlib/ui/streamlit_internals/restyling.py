"""The styles that reach into Streamlit's own elements."""

from pathlib import Path

RESTYLING = Path(__file__).with_suffix(".css").read_text("utf-8")
