from beamlib.views.browser.sources import sources
from browser.plain_page import PlainPage
from oracles import ROOT

SCRIPT = ROOT / "beamlib" / "ui" / "streamlit_internals" / "connection.js"


def test_a_page_counts_as_connected_unless_streamlit_says_that_it_is_not(visitor, tmp_path):
    probe = tmp_path / "probe.js"
    mount = "function mount(root) { root.textContent = isConnected() ? 'Online' : 'Offline'; }"
    probe.write_text(sources(SCRIPT).js + mount, "utf-8")
    module = PlainPage(visitor.page, tmp_path, probe)
    module.mount({})
    visitor.sees("Online")
    visitor.page.evaluate("document.body.dataset.testConnectionState = 'PINGING_SERVER'")
    module.mount({})
    visitor.sees("Offline")
