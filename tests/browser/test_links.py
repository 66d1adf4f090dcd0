from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from beamlib.files.scenario_files_and_links import parse_link
from browser.key_terms import saying


def address(visitor):
    return {name: value[0] for name, value in parse_qs(urlsplit(visitor.page.url).query).items()}


@pytest.mark.slow
@pytest.mark.own_tab
def test_back_leaves_the_page_and_not_an_edit(visitor, url):
    page = visitor.page
    visitor.open(f"{url}/?preset=small")
    entries = page.evaluate("history.length")
    for holding in ("7", "8"):
        visitor.type_cell(0, "holding", holding)
        visitor.settle()
    assert page.evaluate("history.length") == entries == 2  # the blank tab, and this page
    visitor.go_to("Compare")
    visitor.click("Drops")
    visitor.sees(saying("Backlog is", "average"))
    page.go_back()
    expect(page.get_by_role("tab", name="Cost, delay and beams")).to_have_attribute(
        "aria-selected", "true"
    )
    visitor.settle()
    page.go_back()
    expect(visitor.cell(0, "holding")).to_have_text("8")
    visitor.settle()
    page.go_forward()
    visitor.sees("Compare the schedulers")
    visitor.settle()
    page.go_forward()
    visitor.sees(saying("Backlog is", "average"))
    visitor.settle()
    assert set(address(visitor)) == {"tab", "relative", "s"}
    assert parse_link(address(visitor)["s"])[0].users[0].holding == 8


@pytest.mark.slow
@pytest.mark.parametrize(("has_navigation_api", "marked"), [(True, [True]), (False, [False, True])])
@pytest.mark.own_tab
def test_back_cannot_freeze_the_page(visitor, url, has_navigation_api, marked):
    """It would if a rerun counted on a cached message that the one before has expired."""
    page, sent, received = visitor.page, [], []
    if not has_navigation_api:
        page.add_init_script("window.navigation = undefined")

    def listen(socket):
        socket.on("framesent", lambda data: sent.append(BackMsg.FromString(data).rerun_script))
        socket.on("framereceived", lambda data: received.append(ForwardMsg.FromString(data)))

    page.on("websocket", listen)
    visitor.open(f"{url}/compare?preset=small")
    visitor.click("Drops")
    sent.clear()
    page.go_back()
    visitor.sees(saying("solid mark", "lower bound"))
    visitor.settle()
    assert ["moved=" in rerun.query_string for rerun in sent if rerun.query_string] == marked
    assert {message.WhichOneof("type") for message in received} & {"delta", "ref_hash"} == {"delta"}
    assert address(visitor)["tab"] == "cost-delay-and-beams"


@pytest.mark.slow
def test_a_sweeps_link_opens_the_same_sweep(visitor, url):
    visitor.open(f"{url}/what_if?vary=one&user=3&field=holding&from=1&to=4&points=2")
    visitor.enter("To", "6")
    visitor.open_afresh(visitor.page.url)
    expect(visitor.control("focus")).to_have_value("Music")
    expect(visitor.box("To")).to_have_value("6")
    visitor.sees(saying("holding cost", 1, 6, "Whittle", "lowest cost"))
