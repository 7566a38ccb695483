"""Ten thousand evaluators with evaluations of a minute, on `auto` with every default.

Each is a task that asks, sleeps and tells. They start over the first minute, like queued jobs.
"""

import asyncio
import math
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack

import numpy as np

import evotell
from benchmarks.speed import rig
from benchmarks.speed.rig import Row, Turn, at_least
from evotell.aio.client import AsyncStudy

EVALUATORS = 10_000
CLIENTS = 100
MEAN_SECONDS = 60.0
RUN_SECONDS = 240.0
BUDGET = 100_000  # of all studies together, of which the run uses half


def measure() -> Iterator[Row]:
    for studies in 1, 1000:
        with rig.stack("always") as stack:
            budget = BUDGET // studies
            names = [stack.study(budget=budget, algorithm="auto").name for _ in range(studies)]
            before = sum(stack.cpu().values())
            turns = asyncio.run(_crowd(stack.service.address, names))
            cores = (sum(stack.cpu().values()) - before) / RUN_SECONDS
        busy, total = rig.busy_seconds(turns)
        waits = [turn.started - turn.asked for some in turns for turn in some]
        facts = (
            f"{len(waits):,} trials; 99% of Asks within {np.percentile(waits, 99):.2f} s; "
            f"the server used {cores:.2f} cores"
        )
        what = f"{EVALUATORS:,} evaluators on {studies:,} {'study' if studies == 1 else 'studies'}"
        yield at_least(f"{what}, share of time busy", facts, busy / total, 0.99)


async def _crowd(address: str, names: list[str]) -> list[list[Turn]]:
    async with AsyncExitStack() as opened:
        seats: list[AsyncStudy] = []
        for first in range(0, EVALUATORS, EVALUATORS // CLIENTS):
            # Without retries, any error ends the benchmark.
            client = await opened.enter_async_context(evotell.AsyncClient(address, retry_for=0))
            own = [names[(first + i) % len(names)] for i in range(EVALUATORS // CLIENTS)]
            studies = {name: await client.study(name) for name in set(own)}
            seats += map(studies.get, own)
        end = time.monotonic() + RUN_SECONDS
        return await asyncio.gather(*(_evaluate(*seat, end) for seat in enumerate(seats)))


async def _evaluate(seed: int, study: AsyncStudy, end: float) -> list[Turn]:
    rng, turns = np.random.default_rng(seed), []
    await asyncio.sleep(rng.uniform(0, MEAN_SECONDS))
    asked = time.monotonic()
    while True:
        (trial,) = await study.ask()
        started, seconds = time.monotonic(), rng.lognormal(math.log(MEAN_SECONDS) - 0.125, 0.5)
        turns.append(Turn(asked, started, started + seconds))
        if started + seconds > end:
            return turns
        await asyncio.sleep(seconds)
        asked = started + seconds  # so that any delay in this process counts as idle too
        await study.tell(trial, float(((trial.x - 1) ** 2).sum()))
