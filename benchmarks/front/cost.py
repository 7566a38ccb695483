"""The processor time of a proposal beside Optuna's TPE, and the size of the stored state."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.front.peers import PEERS
from benchmarks.front.problems import Problem
from benchmarks.front.solve import drive, start_search
from benchmarks.reproduction.comparisons import table
from evotell_engine.arrays import Floats

# Parameters and objectives. Each run has 20 x D evaluations, where `auto` proposes one at a time.
SIZES = ((2, 2), (5, 2), (10, 3), (10, 8), (30, 2))


def spheres(dimension: int, objectives: int) -> Problem:
    """Each objective is the distance from a point of its own, which costs next to nothing."""
    centres = np.random.default_rng(0).random((objectives, dimension))

    def function(points: Floats) -> tuple[Floats, None]:
        return np.linalg.norm(points[:, None] - centres, axis=2), None

    corner = [0.0] * objectives
    return Problem(function, np.zeros(dimension), np.ones(dimension), corner, corner)


def report() -> Iterator[str]:
    _row(3, 2)  # which pays for the imports
    header = ["D", "Objectives", "`auto`, ms", "Optuna TPE, ms", "Ratio", "State, kB"]
    yield from table(header, (_row(*size) for size in SIZES))


def _row(dimension: int, objectives: int) -> list[str]:
    budget, problem = 20 * dimension, spheres(dimension, objectives)
    seeds = range(1 + 20 // dimension)
    searches = [start_search("auto", problem, budget, seed) for seed in seeds]
    ours = np.mean([_seconds(partial(drive, search, problem, 1)) for search in searches])
    theirs = np.mean([_seconds(partial(PEERS["Optuna TPE"], problem, budget, s)) for s in seeds])
    times = (f"{1000 * seconds / budget:.1f}" for seconds in (ours, theirs))
    size = len(searches[0].encode()) // 1000
    return [str(dimension), str(objectives), *times, f"{ours / theirs:.2f}", str(size)]


def _seconds(work: Callable[[], None]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
