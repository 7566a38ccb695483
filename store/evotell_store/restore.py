"""Stages a study's stream in Redis, and puts the study in place only once all of it is there."""

from collections.abc import AsyncIterable
from contextlib import suppress
from typing import Any

from evotell_engine.definition import Definition
from evotell_engine.errors import Error, Unavailable
from evotell_engine.search import encoding
from evotell_store import keys
from evotell_store.async_redis import Argument, AsyncRedis
from evotell_store.connection import RedisAddress
from evotell_store.frames import Decoder, Piece, damaged
from evotell_store.ids import new_token
from evotell_store.packing import NO_KEY, RequestKey


async def restore(
    address: RedisAddress,
    name: str,
    chunks: AsyncIterable[bytes],
    *,
    replace: bool = False,
    key: RequestKey = NO_KEY,
    replicas: int = 0,
) -> None:
    """Raises `Conflict` if a study has that name, unless it is to be replaced."""
    keys.check_name(name)
    # A link of its own has one connection and fails with it, so no piece is lost in a failover.
    link, token = AsyncRedis(address, replicas=replicas), new_token()

    async def run(step: str, *arguments: Argument, durable: bool = False) -> Any:
        common = name, "", *key, token, int(replace)
        return await link.run(f"restore/{step}", name, *common, *arguments, durable=durable)

    try:
        if await run("begin", durable=True):
            decoder = Decoder()
            async for chunk in chunks:
                for piece in decoder.feed(chunk):
                    _check_readable(piece)
                    await run("stage", piece.suffix, *piece.items)
            decoder.close()
            await run("finish", new_token(), durable=True)
    except BaseException:
        with suppress(Unavailable):
            await run("abandon")
        raise
    finally:
        await link.close()


def _check_readable(piece: Piece) -> None:
    """Refuse now what the workers of this release would fail on later."""
    try:
        if piece.suffix in ("given", "definition"):
            Definition.from_json(piece.items[0]).check()
        elif piece.suffix == "state":
            encoding.decode(piece.items[0])
    except Error:
        raise
    except (ValueError, TypeError, LookupError, AttributeError):
        raise damaged(f"its {piece.suffix} cannot be read") from None
