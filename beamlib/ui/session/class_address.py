"""The teacher's address, made into one that the students' phones can reach."""

import ipaddress
import re
import socket
from urllib.parse import parse_qsl, urlencode, urlsplit

import psutil

from beamlib.base.checks import InputError
from beamlib.files.scenario_files_and_links import LINK_PARAMETER, link_token
from beamlib.model.presets import preset, preset_name
from beamlib.model.scenario import Scenario
from beamlib.simulation.settings import DASHBOARD_SETTINGS, Settings

_EVERY_INTERFACE = (None, "", "0.0.0.0", "::")
# Those of containers, virtual machines and tunnels, which a classroom is not on.
_VIRTUAL = re.compile(r"docker|br-|veth|virbr|vmnet|vbox|vEthernet|u?tun|tap|wg|tailscale", re.I)
_NOT_OF_THE_MOMENT = {LINK_PARAMETER, "preset", "unlinked", "moved", "embed", "embed_options"}
_COMMUNITY_CLOUD_FRAME = "/~/+"  # the path under which it serves an app to its own page


def _is_this_computer(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return not host or host.split(".")[-1] == "localhost"
    return address.is_loopback or address.is_unspecified


def is_open_to_a_network(page_address: str, listening_on: str | None) -> bool:
    """Behind a proxy the server listens on localhost, but the page's address shows otherwise."""
    return (
        listening_on in _EVERY_INTERFACE
        or not _is_this_computer(listening_on)
        or not _is_this_computer(urlsplit(page_address).hostname)
    )


def addresses_for_phones(
    page_address: str, listening_on: str | None, scenario: Scenario, settings: Settings
) -> list[str]:
    """One for each network that this computer is on, the likeliest first."""
    page = urlsplit(page_address)
    moment = {
        name: value for name, value in parse_qsl(page.query) if name not in _NOT_OF_THE_MOMENT
    }
    query = urlencode(moment | _shortest_link(scenario, settings))
    page = page._replace(path=page.path.replace(_COMMUNITY_CLOUD_FRAME, ""), query=query)
    if not _is_this_computer(page.hostname):
        return [page.geturl()]
    hosts = _network_hosts() if listening_on in _EVERY_INTERFACE else [str(listening_on)]
    if not hosts:
        raise InputError(
            "This computer is not on a network, so phones cannot connect to this dashboard."
        )
    port = f":{page.port}" if page.port else ""
    bracketed = [f"[{host}]" if ":" in host else host for host in hosts]
    return [page._replace(netloc=host + port).geturl() for host in bracketed]


def _shortest_link(scenario: Scenario, settings: Settings) -> dict[str, str]:
    """A shorter address makes a coarser code, which scans from further away."""
    name = preset_name(scenario)
    if name and preset(name) == scenario and settings == DASHBOARD_SETTINGS:
        return {"preset": name}
    if token := link_token(scenario, settings):
        return {LINK_PARAMETER: token}
    raise InputError("This scenario is too large for a link. Share the lesson file instead.")


def _network_hosts() -> list[str]:
    states = psutil.net_if_stats()
    found = [
        (bool(_VIRTUAL.match(name)), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if entry.family == socket.AF_INET and name in states and states[name].isup
    ]
    found.sort(key=lambda each: (each[0], each[1].is_link_local))
    return [str(address) for _, address in found if not address.is_loopback]
