import asyncio

from evotell_service.dashboard.throttling import BURST_SECONDS, OLDEST_SECONDS, SHARE, PageCache


class Maker:
    """Pages that take `cost` seconds each, on a clock of its own."""

    def __init__(self, cost):
        self.now, self.made, self._cost = 0.0, 0, cost
        self._cache = PageCache(lambda: self.now)

    async def get(self, key="page"):
        return await self._cache.get(key, self._make)

    async def watch(self, seconds, keys):
        """Ask for each page ten times a second. Returns the age of the oldest answer."""
        oldest = 0
        while self.now < seconds:
            for key in keys:
                made = float(await self.get(key))
                oldest = max(oldest, self.now - made)
            self.now += 0.1
        return oldest

    async def _make(self):
        await asyncio.sleep(0)
        self.now, self.made = self.now + self._cost, self.made + 1
        return str(self.now).encode()


def test_cheap_pages_are_always_fresh():
    assert asyncio.run(Maker(0.001).watch(100, ["page"])) == 0


def test_pages_take_their_share_of_the_time_however_often_they_are_asked_for():
    maker = Maker(0.05)
    asyncio.run(maker.watch(1000, ["page"]))
    assert 1000 * SHARE <= maker.made * 0.05 <= 1000 * SHARE + BURST_SECONDS + 0.1


def test_no_page_grows_old():
    assert asyncio.run(Maker(0.05).watch(200, range(5))) <= OLDEST_SECONDS


def test_viewers_who_come_together_share_one_page():
    async def together(maker):
        return await asyncio.gather(*(maker.get() for _ in range(20)))

    assert len(set(asyncio.run(together(Maker(0.001))))) == 1
