"""Putting a browser module on a Streamlit page."""

from pathlib import Path
from typing import Any

import streamlit as st

from beamlib.views.browser.sources import sources

# The channel is every module's host, and may load after it.
_WHEN_THE_HOST_IS_READY = """
export default async function ({ parentElement, data }) {
  const host = await (globalThis.beamlibHost ??= Promise.withResolvers()).promise;
  return mount(parentElement, data, host);
}"""


def mount(script: Path, data: Any, key: str, *, isolated: bool = False) -> None:
    """Have the script's `mount` called with `data`; in a shadow tree if `isolated`."""
    js, css, html = sources(script)
    component = st.components.v2.component(
        f"beamlib_{script.stem}",
        js=js + _WHEN_THE_HOST_IS_READY,
        css=css,
        html=html,
        isolate_styles=isolated,
    )
    component(data=data, key=key)
