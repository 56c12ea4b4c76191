"""A CORECONF device on loopback, made with aiocoap. Prints its port, and runs until its input ends."""

import asyncio
import socket
import sys
from pathlib import Path

import aiocoap
import cbor2
from aiocoap import resource
from aiocoap.numbers import ContentFormat

YANG_DATA_CBOR = ContentFormat(140)
YANG_INSTANCES_CBOR_SEQ = ContentFormat(142)


class Datastore(resource.Resource):
    def __init__(self, content: bytes) -> None:
        super().__init__()
        self.content = content

    async def render_get(self, request: aiocoap.Message) -> aiocoap.Message:
        return aiocoap.Message(code=aiocoap.CONTENT, payload=self.content, content_format=YANG_DATA_CBOR)

    async def render_put(self, request: aiocoap.Message) -> aiocoap.Message:
        self.content = request.payload
        return aiocoap.Message(code=aiocoap.CHANGED)

    async def render_ipatch(self, request: aiocoap.Message) -> aiocoap.Message:
        """Prints the edit, as another CBOR library reads it."""
        if request.opt.content_format != YANG_INSTANCES_CBOR_SEQ:
            return aiocoap.Message(code=aiocoap.UNSUPPORTED_CONTENT_FORMAT)
        print(cbor2.loads(request.payload), flush=True)
        return aiocoap.Message(code=aiocoap.CHANGED)


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


async def main(datastore: Path) -> None:
    port = free_port()
    site = resource.Site()
    site.add_resource(["c"], Datastore(datastore.read_bytes()))
    await aiocoap.Context.create_server_context(site, bind=("127.0.0.1", port), transports=["simplesocketserver"])
    print(port, flush=True)
    await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1])))
