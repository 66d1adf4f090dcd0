"""Starts the dashboard as the README does, visits its first page as a browser would, and stops it.

It uses only what the README's first command installs.
"""

import socket
import subprocess
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

_HOST = "127.0.0.1"
_PATIENCE_SECONDS = 180  # the first visit compiles the simulator


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((_HOST, 0))
        return probe.getsockname()[1]


def wait_for(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex((_HOST, port)) == 0:
                return
        time.sleep(0.1)
    raise SystemExit("The dashboard did not start.")


def elements_of_first_page(port: int) -> set[str]:
    """The kinds of element that the page draws, from its start to its end."""
    request = BackMsg()
    request.rerun_script.query_string = ""
    kinds = set()
    address = f"ws://{_HOST}:{port}/_stcore/stream"
    with connect(address, proxy=None, max_size=None, ping_interval=None) as connection:
        connection.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(connection.recv(_PATIENCE_SECONDS))
            if message.HasField("script_finished"):
                return kinds
            element = message.delta.new_element
            kinds.add(element.WhichOneof("type"))
            if "data-mean" in element.bidi_component.json:
                kinds.add("bars")


def main() -> None:
    port = free_port()
    flags = [f"--server.address={_HOST}", f"--server.port={port}", "--server.headless=true"]
    with subprocess.Popen([".venv/bin/streamlit", "run", "app.py", *flags]) as server:
        try:
            wait_for(server, port)
            kinds = elements_of_first_page(port)
        finally:
            server.terminate()
    if "exception" in kinds or "bars" not in kinds:
        raise SystemExit("The dashboard's first page did not show its results.")
    print("The dashboard's first page showed its results.")


if __name__ == "__main__":
    main()
