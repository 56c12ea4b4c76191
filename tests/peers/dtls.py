"""Runs libcoap's client against its server over DTLS on loopback, through a relay that records them.

usage: dtls.py CLIENT_OPTIONS...

Each argument is one session. Prints each datagram as `SESSION client|device HEX`, and leaves the
sessions' secrets in keys.log. A relay needs no right to capture.
"""

import contextlib
import os
import select
import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

LOOPBACK = "127.0.0.1"
PRE_SHARED_KEY = "only-for-this-test"
GNUTLS_SETTINGS = "gnutls.conf"
LARGEST_DATAGRAM = 65535
POLL_SECONDS = 0.05
# An empty confirmable message, which a CoAP server answers with a reset.
PING = bytes.fromhex("40000001")


def udp_socket() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)


def free_port_pair() -> int:
    """The first of two ports in a row: libcoap serves plain CoAP on it, and DTLS on the next."""
    while True:
        with udp_socket() as first, udp_socket() as second:
            first.bind((LOOPBACK, 0))
            port: int = first.getsockname()[1]
            with contextlib.suppress(OSError, OverflowError):
                second.bind((LOOPBACK, port + 1))
                return port


def wait_until_serving(server: subprocess.Popen[bytes], port: int) -> None:
    with udp_socket() as probe:
        probe.settimeout(POLL_SECONDS)
        while server.poll() is None:
            probe.sendto(PING, (LOOPBACK, port))
            with contextlib.suppress(TimeoutError):
                probe.recv(LARGEST_DATAGRAM)
                return
    sys.exit("libcoap's server did not start")


@contextlib.contextmanager
def running(command: list[str], **environment: str) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdout=sys.stderr, env=os.environ | environment) as process:
        try:
            yield process
        finally:
            process.kill()


def session(options: list[str], server_port: int) -> Iterator[tuple[str, bytes]]:
    """Each datagram of one run of the client, with its sender."""
    with udp_socket() as near_client, udp_socket() as near_server:
        near_client.bind((LOOPBACK, 0))
        near_server.connect((LOOPBACK, server_port))
        uri = f"coaps://{LOOPBACK}:{near_client.getsockname()[1]}/c"
        # Of libcoap's builds, only the one with GnuTLS logs its secrets.
        command = ["coap-client-gnutls", "-u", "client", "-k", PRE_SHARED_KEY, *options, uri]
        with running(command, SSLKEYLOGFILE="keys.log", GNUTLS_SYSTEM_PRIORITY_FILE=GNUTLS_SETTINGS) as client:
            while client.poll() is None:
                readable, _, _ = select.select([near_client, near_server], [], [], POLL_SECONDS)
                if near_client in readable:
                    datagram, client_address = near_client.recvfrom(LARGEST_DATAGRAM)
                    near_server.send(datagram)
                    yield "client", datagram
                if near_server in readable:
                    datagram = near_server.recv(LARGEST_DATAGRAM)
                    near_client.sendto(datagram, client_address)
                    yield "device", datagram


def main(sessions: list[str]) -> None:
    # The two would agree on this cipher, which Wireshark fails to decrypt in DTLS.
    Path(GNUTLS_SETTINGS).write_text("[overrides]\ntls-disabled-cipher = CHACHA20-POLY1305\n")
    port = free_port_pair()
    # With -d, a PUT makes the resource.
    command = ["coap-server-openssl", "-A", LOOPBACK, "-p", str(port), "-k", PRE_SHARED_KEY, "-d", "1"]
    with running(command) as server:
        wait_until_serving(server, port)
        for number, options in enumerate(sessions):
            for sender, datagram in session(options.split(), port + 1):
                print(number, sender, datagram.hex())


if __name__ == "__main__":
    main(sys.argv[1:])
