"""The faults. A seed fixes their kinds, order and lengths; what they meet is up to the clock."""

import asyncio
import random
import signal
from collections import Counter
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, suppress
from typing import NamedTuple

from benchmarks.faults.deployment import Deployment
from benchmarks.faults.evaluator import USING_OPTIMIZE
from benchmarks.faults.members import Member
from benchmarks.faults.proxy import Proxy, Trap
from benchmarks.faults.workload import PREFIX, Workload
from evotell_store.scripts import script

KINDS = [
    *(
        (verb, role)
        for verb in ("kill", "freeze")
        for role in ("service", "worker", "evaluator", "redis")
    ),
    *(("cut", role) for role in ("service", "worker", "evaluator")),
    ("kill", "unacknowledged"),
]
# Now and then a freeze outlasts every time-out: 10 seconds for Redis, 15 for a service.
_LONG_FREEZE_SECONDS, _LONG_FREEZES = 17.0, 0.02
_AIMING_SECONDS = 1.5
_STALL_SECONDS = 120
_AT_ONCE = 6


class Fault(NamedTuple):
    verb: str
    role: str
    seconds: float  # that the process stays dead or frozen
    pick: int  # chooses among the processes of that role
    gap: float  # until the next fault, as a share of the mean


def schedule(seed: int, count: int) -> Iterator[Fault]:
    """Dealt from shuffled decks, so that a short run has every kind too."""
    rng, deck = random.Random(seed), []
    for _ in range(count):
        deck = deck or rng.sample(KINDS, len(KINDS))
        verb, role = deck.pop()
        seconds = rng.uniform(0, 0.5) if verb == "kill" else rng.uniform(0.1, 2.5)
        if verb == "freeze" and rng.random() < _LONG_FREEZES:
            seconds = _LONG_FREEZE_SECONDS
        yield Fault(verb, role, seconds, rng.randrange(2**16), rng.expovariate(1))


class Saboteur:
    def __init__(self, deployment: Deployment, workload: Workload) -> None:
        self.done: Counter[str] = Counter()
        self.deaths: list[str] = []  # of processes that nobody killed
        self._deployment, self._workload = deployment, workload
        self._members: dict[str, Sequence[Member]] = {
            "service": deployment.services,
            "worker": deployment.workers,
            "evaluator": deployment.evaluators,
            "unacknowledged": [deployment.evaluators[number] for number in USING_OPTIMIZE],
            "redis": [deployment.redis],
        }
        # What shows on the wire as a process is in the middle of its work.
        exchange, load, commit = (script(n).sha.encode() for n in ("exchange", "load", "commit"))
        self._busy_at = {"service": exchange, "worker": load, "redis": exchange}
        self._writes = {"service": exchange, "worker": commit, "evaluator": PREFIX.encode()}

    async def run(self, faults: Iterator[Fault], interval: float) -> None:
        """Faults overlap. All are over when this returns."""
        slots = asyncio.Semaphore(_AT_ONCE)
        async with asyncio.TaskGroup() as group:
            for fault in faults:
                await slots.acquire()
                group.create_task(self._do(fault)).add_done_callback(lambda _: slots.release())
                await asyncio.sleep(fault.gap * interval)

    async def _do(self, fault: Fault) -> None:
        async with asyncio.timeout(_STALL_SECONDS):
            if fault.verb == "cut":
                await self._cut(fault.role)
            else:
                async with self._victim(fault) as member:
                    if fault.role == "unacknowledged":
                        await self._await_death(member)
                    await (_kill if fault.verb == "kill" else _freeze)(member, fault.seconds)
        self.done[f"{fault.verb} {fault.role}"] += 1

    async def _await_death(self, member: Member) -> None:
        self._workload.death_mark(self._deployment.evaluators.index(member)).touch()
        while member.running:
            await asyncio.sleep(0.02)

    async def _cut(self, role: str) -> None:
        """Let a write through, and close the connection in place of its reply."""
        proxies = self._proxies_of(self._members[role]) or [self._deployment.balancer]
        await _spring(Trap(self._writes[role], cuts=True), proxies)

    @asynccontextmanager
    async def _victim(self, fault: Fault) -> AsyncIterator[Member]:
        while not (free := [member for member in self._members[fault.role] if not member.busy]):
            await asyncio.sleep(0.05)
        member = free[fault.pick % len(free)]
        member.busy = True
        await self._aim(fault.role, member)
        if not member.running:
            self.deaths.append(f"a {fault.role} ended by itself")
        yield member
        member.busy = False

    async def _aim(self, role: str, member: Member) -> None:
        """Servers are mostly idle, and then harmless to hit, so wait a little for work to pass."""
        if marker := self._busy_at.get(role):
            proxies = self._proxies_of([member]) or self._proxies_of(self._members["service"])
            with suppress(TimeoutError):
                await asyncio.wait_for(_spring(Trap(marker, cuts=False), proxies), _AIMING_SECONDS)

    def _proxies_of(self, members: Sequence[Member]) -> list[Proxy]:
        return [proxy for member, proxy in self._deployment.proxies.items() if member in members]


async def _spring(trap: Trap, proxies: list[Proxy]) -> None:
    for proxy in proxies:
        proxy.traps.append(trap)
    try:
        await trap.sprung.wait()
    finally:
        for proxy in proxies:
            proxy.traps.remove(trap)


async def _kill(member: Member, seconds: float) -> None:
    member.kill()
    await asyncio.sleep(seconds)
    await member.start()


async def _freeze(member: Member, seconds: float) -> None:
    member.send(signal.SIGSTOP)
    await asyncio.sleep(seconds)
    member.send(signal.SIGCONT)
