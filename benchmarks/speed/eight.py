"""Eight fast evaluators on one study with every default. Each process calls `optimize`."""

import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any

import numpy as np

import evotell
from benchmarks.speed import rig
from benchmarks.speed.rig import Row, Stack, Turn, at_least, at_most, free
from evotell_engine.arrays import Floats

EVALUATORS = 8
SECONDS = 0.05
SEEDS = range(3)
OUTPUTS = {"cost": "minimize", **{f"limit{i}": evotell.Output(max=0) for i in range(4)}}
_NORMALS = np.random.default_rng(0).normal(size=(3, 10))


def design(x: Floats) -> dict[str, float]:
    """A curved valley, whose bottom lies beyond a sphere and three planes."""
    cost = (10 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2).sum()
    limits = [x @ x - 5, *(_NORMALS @ x - 0.5)]
    return dict(zip(OUTPUTS, [cost, *limits], strict=True))


def measure() -> Iterator[Row]:
    spawn = multiprocessing.get_context("spawn")
    with rig.stack("always") as stack, ProcessPoolExecutor(EVALUATORS, spawn) as pool:
        list(pool.map(_warm_up, range(EVALUATORS)))
        shares = [_busy(stack, pool, seed) for seed in SEEDS]
        what = f"{EVALUATORS} evaluators of 50 ms with limits, share of time busy"
        facts = f"from {min(shares):.3f} to {max(shares):.3f}"
        yield at_least(what, facts, statistics.median(shares), 0.95)
        yield _written(stack, pool)


def _busy(stack: Stack, pool: Executor, seed: int) -> float:
    study = stack.study(10, budget=2000, algorithm="auto", outputs=OUTPUTS, seed=seed)
    busy, total = rig.busy_seconds(_run(stack, pool, study, design, SECONDS))
    return busy / total


def _written(stack: Stack, pool: Executor) -> Row:
    """All that Redis receives, from services and workers."""
    budget, before = 30_000, stack.info()["total_net_input_bytes"]
    cpu = sum(stack.cpu().values())
    _run(stack, pool, stack.study(budget=budget, algorithm="auto"), free, 0)
    written = (stack.info()["total_net_input_bytes"] - before) / budget
    facts = (
        f"{(sum(stack.cpu().values()) - cpu) / budget * 1000:.1f} ms of the server's processor time"
    )
    what = f"kB written to Redis for each trial, with {EVALUATORS} evaluators"
    return at_most(what, facts, written / 1000, 4)


def _run(
    stack: Stack, pool: Executor, study: evotell.Study, objective: Callable, seconds: float
) -> list[list[Turn]]:
    job = stack.service.address, study.name, objective, seconds
    futures = [pool.submit(_evaluate, *job) for _ in range(EVALUATORS)]
    return [future.result() for future in futures]


def _warm_up(_: int) -> None:
    time.sleep(3)  # so that every process of the pool starts, and imports this module


def _evaluate(address: str, name: str, objective: Callable, seconds: float) -> list[Turn]:
    turns: list[Turn] = []

    def timed(x: Floats) -> Any:
        started, result = time.monotonic(), objective(x)
        time.sleep(seconds)
        turns.append(Turn(turns[-1].finished if turns else asked, started, time.monotonic()))
        return result

    with evotell.Client(address) as client:
        study, asked = client.study(name), time.monotonic()
        study.optimize(timed)
    return turns
