"""The current moment as a QR code, for a class that can reach this server."""

import segno
import streamlit as st

from beamlib.base.checks import InputError
from beamlib.text.markdown import plain
from beamlib.ui.channel import channel
from beamlib.ui.channel.buttons import pressed
from beamlib.ui.session.class_address import addresses_for_phones, is_open_to_a_network
from beamlib.ui.session.workspace import Workspace

# Past this, the dots are too fine for a phone at the back of a room.
_EASY_CHARACTERS = 800


def qr_button() -> bool:
    """True once for each press. There is no button while only this computer can connect."""
    if not is_open_to_a_network(st.context.url or "", st.get_option("server.address")):
        return False
    return pressed("Show to the class", icon=":material/qr_code_2:", width="stretch")


@st.dialog("Scan to join", width="medium")
def qr_dialog(work: Workspace) -> None:
    try:
        addresses = addresses_for_phones(
            channel.current().pressed_at or st.context.url or "",
            st.get_option("server.address"),
            work.scenario,
            work.chosen_settings,
        )
    except InputError as error:
        st.error(plain(str(error)))
        return
    hosts = [address.split("/")[2] for address in addresses]
    places = st.tabs(hosts) if len(hosts) > 1 else [st.container()]
    for place, address in zip(places, addresses, strict=True):
        with place:
            _code(address)


def _code(address: str) -> None:
    try:
        code = segno.make_qr(address, error="l")
    except segno.DataOverflowError:
        st.error(
            "The address of this view is too long for a QR code. Share the lesson file instead."
        )
        return
    picture = code.png_data_uri(scale=1, border=4)
    st.html(f'<img class="qr-code" alt="A QR code of the address below" src="{picture}">')
    if len(address) > _EASY_CHARACTERS:
        st.warning(
            "This QR code has very small squares. Students may have to come closer to the screen "
            "to scan the code."
        )
    st.code(address, language=None)
