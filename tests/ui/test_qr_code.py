import base64
import io
import re
import socket
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
import streamlit as st
import zxingcpp
from PIL import Image

import beamlib as bl
from beamlib.files.scenario_files_and_links import parse_link
from beamlib.simulation.settings import Settings
from beamlib.ui.session.class_address import addresses_for_phones
from oracles import random_user
from ui.apps import open_page, post

MOMENT = "http://localhost:8501/learn?step=4&tax=35&s=old&moved=1"
# From the range that is kept for examples. Nothing connects to them.
NETWORKS = {"lo": "127.0.0.1", "docker0": "198.51.100.1", "en0": "192.0.2.7"}


@pytest.fixture(autouse=True)
def networks(monkeypatch):
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=host)]
        for name, host in NETWORKS.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: dict.fromkeys(entries, SimpleNamespace(isup=True))
    )


def listening_on(monkeypatch, address):
    get_option = st.get_option
    monkeypatch.setattr(
        st, "get_option", lambda key: address if key == "server.address" else get_option(key)
    )


def scanned(app):
    found = re.findall('base64,(.*?)"', " ".join(each.proto.body for each in app.get("html")))
    pictures = [Image.open(io.BytesIO(base64.b64decode(data))).convert("L") for data in found]
    larger = [picture.resize((6 * picture.width,) * 2, Image.NEAREST) for picture in pictures]
    return [zxingcpp.read_barcode(picture).text for picture in larger]


def test_a_phone_scans_the_moment_at_an_address_on_the_network(monkeypatch):
    listening_on(monkeypatch, "0.0.0.0")
    app = open_page("Learn", bl.preset("small"), control_variates=True)
    post(app, {"to": "press", "key": "Show-to-the-class", "address": MOMENT})
    rest = ":8501/learn?step=4&tax=35&preset=small"
    assert scanned(app) == [f"http://192.0.2.7{rest}", f"http://198.51.100.1{rest}"]


@pytest.mark.parametrize(("address", "is_offered"), [("localhost", False), ("0.0.0.0", True)])
def test_a_code_is_offered_only_while_a_phone_could_connect(monkeypatch, address, is_offered):
    listening_on(monkeypatch, address)
    labels = [button.label for button in open_page("Learn").button]
    assert ("Show to the class" in labels) == is_offered


def test_a_hosted_address_stays_and_carries_the_settings():
    page = "https://beams.example/~/+/compare?tab=drops&embed=true"
    [address] = addresses_for_phones(page, "localhost", bl.preset(), Settings(seed=3))
    start, token = address.split("&s=")
    assert start == "https://beams.example/compare?tab=drops"
    assert parse_link(token) == (bl.preset(), Settings(seed=3))


def test_a_scenario_without_a_link_has_no_code():
    rng = np.random.default_rng(0)
    crowd = bl.Scenario([random_user(rng) for _ in range(200)], 9, 5)
    with pytest.raises(bl.InputError, match="the lesson file"):
        addresses_for_phones(MOMENT, "0.0.0.0", crowd, Settings())
