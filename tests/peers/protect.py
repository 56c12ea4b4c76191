"""Encrypts a CoAP request and its response. Prints what each side sends in turn, as lines of hex.

usage: protect.py oscore|tls REQUEST RESPONSE
"""

import contextlib
import json
import ssl
import sys
from collections.abc import Iterator
from pathlib import Path

import aiocoap
from aiocoap import oscore


def oscore_context(sender: str, recipient: str) -> oscore.FilesystemSecurityContext:
    folder = Path(f"context-{sender}")
    folder.mkdir()
    settings = {"sender-id_hex": sender, "recipient-id_hex": recipient, "secret_hex": bytes(range(16)).hex()}
    (folder / "settings.json").write_text(json.dumps(settings))
    return oscore.FilesystemSecurityContext(str(folder))


def outgoing(datagram: bytes) -> aiocoap.Message:
    message = aiocoap.Message.decode(datagram)
    message.direction = aiocoap.message.Direction.OUTGOING
    return message


def framed_as(original: aiocoap.Message, protected: aiocoap.Message) -> bytes:
    protected.mtype = original.mtype
    protected.mid = original.mid
    protected.token = original.token
    return bytes(protected.encode())


def with_oscore(request: bytes, response: bytes) -> Iterator[bytes]:
    client = oscore_context(sender="01", recipient="02")
    device = oscore_context(sender="02", recipient="01")
    sent = framed_as(outgoing(request), client.protect(outgoing(request))[0])
    yield sent
    _, request_id = device.unprotect(aiocoap.Message.decode(sent))
    yield framed_as(outgoing(response), device.protect(outgoing(response), request_id)[0])


def with_tls(request: bytes, response: bytes) -> Iterator[bytes]:
    trusting = ssl.create_default_context(cafile="certificate.pem")
    trusting.keylog_filename = "keys.log"
    serving = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    serving.load_cert_chain("certificate.pem", "key.pem")
    to_client, to_device, from_client, from_device = (ssl.MemoryBIO() for _ in range(4))
    client = trusting.wrap_bio(to_client, from_client, server_hostname="device")
    device = serving.wrap_bio(to_device, from_device, server_side=True)
    sides = [(client, from_client, to_device), (device, from_device, to_client)]
    # The first two turns are the handshake.
    for turn, data in enumerate([b"", b"", request, response]):
        side, sent, peer = sides[turn % 2]
        with contextlib.suppress(ssl.SSLWantReadError):
            side.do_handshake()
            side.write(data)
        flight = sent.read()
        peer.write(flight)
        yield flight


if __name__ == "__main__":
    protect = with_tls if sys.argv[1] == "tls" else with_oscore
    for message in protect(bytes.fromhex(sys.argv[2]), bytes.fromhex(sys.argv[3])):
        print(message.hex())
