"""A TCP proxy that can notice a request and lose its reply."""

import asyncio
import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

Backend = int | tuple[str, int] | Path  # a port of loopback or of a host, or a Unix socket
Stream = tuple[asyncio.StreamReader, asyncio.StreamWriter]

# The first bytes to come back may be HTTP/2's own, so the server gets time to finish the call.
_LINGER_SECONDS = 0.1
_CONNECT_SECONDS = 1.5  # a backend behind a partition never refuses


class Trap:
    """Springs once, as the next request that contains the marker is passed on."""

    def __init__(self, marker: bytes, *, cuts: bool) -> None:
        self.marker = marker
        self.cuts = cuts
        self.sprung = asyncio.Event()


class Proxy:
    """Leads each connection to the next backend that accepts it, as a load balancer would."""

    def __init__(self, backends: Callable[[], Sequence[Backend]], host: str = "127.0.0.1") -> None:
        self.traps: list[Trap] = []
        self._backends, self._host = backends, host
        self._turns = itertools.count()

    async def __aenter__(self) -> Self:
        self._server = await asyncio.start_server(self._serve, self._host, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        self.address = f"{self._host}:{self.port}"
        return self

    async def __aexit__(self, *_: object) -> None:
        self._server.close()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.CancelledError):  # the run has ended
            if server := await self._connect():
                await self._relay((reader, writer), server)
        writer.close()

    async def _connect(self) -> Stream | None:
        backends, turn = self._backends(), next(self._turns)
        for step in range(len(backends)):
            backend = backends[(turn + step) % len(backends)]
            with suppress(OSError):
                if isinstance(backend, Path):
                    return await asyncio.open_unix_connection(backend)
                address = ("127.0.0.1", backend) if isinstance(backend, int) else backend
                async with asyncio.timeout(_CONNECT_SECONDS):
                    return await asyncio.open_connection(*address)
        return None

    async def _relay(self, client: Stream, server: Stream) -> None:
        cut = asyncio.Event()
        directions = [
            asyncio.create_task(self._pass_requests(client[0], server[1], cut)),
            asyncio.create_task(_pass_replies(server[0], client[1], cut)),
        ]
        try:
            await asyncio.wait(directions, return_when=asyncio.FIRST_COMPLETED)
        finally:
            server[1].close()
            for direction in directions:
                direction.cancel()

    async def _pass_requests(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, cut: asyncio.Event
    ) -> None:
        with suppress(OSError):
            while data := await reader.read(2**16):
                writer.write(data)
                for trap in self.traps:
                    if trap.marker in data and not trap.sprung.is_set() and not cut.is_set():
                        trap.sprung.set()
                        if trap.cuts:
                            cut.set()
                await writer.drain()


async def _pass_replies(
    reader: asyncio.StreamReader, writer: asyncio.StreamWriter, cut: asyncio.Event
) -> None:
    with suppress(OSError):
        while data := await reader.read(2**16):
            if cut.is_set():
                await asyncio.sleep(_LINGER_SECONDS)
                return
            writer.write(data)
            await writer.drain()
