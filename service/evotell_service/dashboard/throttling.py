"""Keeps viewers from taking time that Ask and Tell need. All share one event loop."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Hashable

SHARE = 0.02  # of the time, for making pages again
BURST_SECONDS = 0.5
OLDEST_SECONDS = 10.0  # of a copy for a page that updates itself
OLDEST_TO_OPEN_SECONDS = 1.0
_MOST_PAGES = 64
_PROBE_SECONDS = 0.002
_PAUSE_FACTOR = 19


class PageCache:
    """Makes a page afresh while time allows, and otherwise answers with its last copy."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._pages: OrderedDict[Hashable, tuple[float, bytes]] = OrderedDict()
        self._lock = asyncio.Lock()
        self._paid_until = float("-inf")  # when the time spent so far will have been earned

    async def get(
        self, key: Hashable, make: Callable[[], Awaitable[bytes]], oldest: float = OLDEST_SECONDS
    ) -> bytes:
        asked = self._clock()
        if copy := self._copy(key, asked, oldest):
            return copy
        async with self._lock:
            return self._copy(key, asked, oldest) or await self._make(key, make)

    def _copy(self, key: Hashable, asked: float, oldest: float) -> bytes | None:
        made, body = self._pages.get(key, (float("-inf"), None))
        in_debt = self._paid_until > self._clock()
        return body if made > asked or (in_debt and asked - made < oldest) else None

    async def _make(self, key: Hashable, make: Callable[[], Awaitable[bytes]]) -> bytes:
        self._pages.pop(key, None)
        start = self._clock()
        body = await make()
        end = self._clock()
        # By the wall clock, which runs longer on a busy service, so that pages then yield more.
        paid = max(self._paid_until, start - BURST_SECONDS / SHARE) + (end - start) / SHARE
        self._paid_until = min(paid, end + OLDEST_SECONDS)
        self._pages[key] = end, body
        if len(self._pages) > _MOST_PAGES:
            self._pages.popitem(last=False)
        return body


class Pacer:
    """Slows a long task to a twentieth of the time, for as long as the loop has other work."""

    def __init__(self) -> None:
        self._others_work = True

    async def give_way(self, worked: float) -> None:
        """Pause after a step of so many seconds. What the loop does meanwhile is others' work."""
        pause = min(_PAUSE_FACTOR * worked, 1) if self._others_work else _PROBE_SECONDS
        before = time.thread_time()
        await asyncio.sleep(pause)
        self._others_work = time.thread_time() - before > _PROBE_SECONDS / 5 + pause / 20
