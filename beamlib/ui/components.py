"""Loading the browser components, each of which has a folder of its own."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st


@cache
def _sources(name: str) -> dict[str, Any]:
    files = (Path(__file__).parent / "browser" / name).glob(f"{name}.*")
    return {file.suffix[1:]: file.read_text("utf-8") for file in files}


def component(name: str, *, isolated: bool = False) -> Callable[..., Any]:
    """Made of `browser/name/name.js` and its CSS and HTML; in a shadow tree if `isolated`."""
    return st.components.v2.component(f"beamlib_{name}", isolate_styles=isolated, **_sources(name))
