"""Reads a study as it stood at one instant, while it runs and without writing to Redis.

One script, the cut, reads all that can still change. The rest of the history is then read page by
page. Points never change, and a finished trial only when a late value replaces its failure; the
list `replaced` keeps the record from before.
"""

from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from typing import Any

from evotell_store import keys
from evotell_store.async_redis import AsyncRedis
from evotell_store.connection import RedisAddress
from evotell_store.frames import Encoder, Piece
from evotell_store.store import StudyRef

_PIECE_BYTES = 2**20
_RECORD_BYTES = 100  # about, without constraints
_NUMBER_BYTES = 8


async def back_up(address: RedisAddress, study: StudyRef) -> AsyncGenerator[bytes, None]:
    """The study's stream, frame by frame."""
    encoder = Encoder()
    # A link of its own has one connection and fails with it, so every page comes from the server
    # that made the cut, and none from one that has since lost writes.
    link = AsyncRedis(address)
    try:
        cut = _Cut(link, study.name, await link.run("backup/cut", study.name, *study))
        yield encoder.start()
        async for piece in cut.pieces():
            yield encoder.piece(piece)
        yield encoder.end()
    finally:
        await link.close()


class _Cut:
    def __init__(self, link: AsyncRedis, name: str, reply: list[Any]) -> None:
        self._link = link
        self._fields, self._improvements, parts, open_trials = reply
        self._head = _paired(self._fields)
        self._study = StudyRef(name, self._head[b"uid"].decode())
        self._parts = _paired(parts)
        self._records_then = _paired(open_trials)  # by number, where they may have changed since
        self._replaced = len(self._parts[b"replaced"])

    async def pieces(self) -> AsyncIterator[Piece]:
        yield Piece("head", self._fields)
        for suffix, items in sorted(self._parts.items()):
            for batch in _batches(items):
                yield Piece(suffix.decode(), batch)
        for start in range(0, self._improvements, keys.SEGMENT):
            end = min(start + keys.SEGMENT, self._improvements)
            yield await self._page("improvements", range(start, end))
        for segment, places in self._history_pages():
            yield await self._page(f"points:{segment}", places)
            yield await self._records(segment, places)

    def _history_pages(self) -> Iterator[tuple[int, range]]:
        numbers = int(self._head[b"dimension"]) + int(self._head[b"constraints"])
        size = max(1, _PIECE_BYTES // (_NUMBER_BYTES * numbers + _RECORD_BYTES))
        count = int(self._head[b"count"])
        for segment, first in enumerate(range(0, count, keys.SEGMENT)):
            length = min(keys.SEGMENT, count - first)
            for start in range(0, length, size):
                yield segment, range(start, min(start + size, length))

    async def _records(self, segment: int, places: range) -> Piece:
        suffix, records = await self._page(f"records:{segment}", places)
        numbered = enumerate(records, segment * keys.SEGMENT + places.start)
        return Piece(suffix, [self._records_then.get(*pair) for pair in numbered])

    async def _page(self, suffix: str, places: range) -> Piece:
        restored = self._head.get(b"restore_time", 0)
        request = restored, suffix, places[0], places[-1], self._replaced
        name = self._study.name
        items, replaced = await self._link.run("backup/page", name, *self._study, *request)
        self._replaced += len(replaced)
        for entry in replaced:
            number = int.from_bytes(entry[:_NUMBER_BYTES], "little")
            self._records_then.setdefault(number, entry[_NUMBER_BYTES:])
        return Piece(suffix, items)


def _paired(flat: list[Any]) -> dict[Any, Any]:
    return dict(zip(flat[::2], flat[1::2], strict=True))


def _batches(items: list[bytes]) -> Iterator[list[bytes]]:
    """Cut after pairs only, which keeps a sorted set's members with their scores."""
    start = size = 0
    for end, item in enumerate(items, 1):
        size += len(item)
        if end == len(items) or (end % 2 == 0 and size >= _PIECE_BYTES):
            yield items[start:end]
            start, size = end, 0
