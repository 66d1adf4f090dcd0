"""Starts Streamlit's own command in this process.

`python -m streamlit` would be public, but a second process holds the libraries twice, and reports a
mistyped flag in Streamlit's words and not in ours.
"""

from collections.abc import Sequence
from pathlib import Path

from streamlit.web import cli

from beamlib.base.checks import InputError


def run_streamlit(app: Path, flags: Sequence[str]) -> None:
    try:
        cli.main(["run", str(app), *flags], prog_name="streamlit", standalone_mode=False)
    except cli.click.ClickException as error:
        raise InputError(error.format_message()) from None
