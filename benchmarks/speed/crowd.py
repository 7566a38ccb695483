"""A thousand evaluators, each a thread that asks, sleeps for about five seconds and tells."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np

import evotell
from benchmarks.speed import rig
from benchmarks.speed.rig import Row, Turn, at_least, free

EVALUATORS = 1000
CLIENTS = 20
TRIALS = 12_000
MEAN_SECONDS = 5.0


def measure() -> Iterator[Row]:
    for studies in 1, 100:
        with rig.stack() as stack, ExitStack() as opened:
            address = stack.service.address
            clients = [
                opened.enter_context(evotell.Client(address, retry_for=0)) for _ in range(CLIENTS)
            ]
            names = [stack.study(budget=TRIALS // studies).name for _ in range(studies)]
            seats = [clients[i % CLIENTS].study(names[i % studies]) for i in range(EVALUATORS)]
            with ThreadPoolExecutor(EVALUATORS) as pool:
                # Without retries, any error ends the benchmark here.
                turns = list(pool.map(_evaluate, seats, range(EVALUATORS)))
        busy, total = np.sum(
            [rig.busy_seconds(turns[first::studies]) for first in range(studies)], axis=0
        )
        waits = [turn.started - turn.asked for some in turns for turn in some]
        facts = f"no error; 99% of Asks within {np.percentile(waits, 99) * 1000:,.0f} ms"
        what = f"{EVALUATORS:,} evaluators on {studies} {'study' if studies == 1 else 'studies'}"
        yield at_least(f"{what}, share of time busy", facts, busy / total, 0.95)


def _evaluate(study: evotell.Study, seed: int) -> list[Turn]:
    rng, turns, asked = np.random.default_rng(seed), [], time.monotonic()
    while trials := study.ask():
        started = time.monotonic()
        time.sleep(rng.lognormal(math.log(MEAN_SECONDS) - 0.5, 1))
        turns.append(Turn(asked, started, time.monotonic()))
        study.tell(trials, [free(trials[0].x)])
        asked = time.monotonic()
    return turns
