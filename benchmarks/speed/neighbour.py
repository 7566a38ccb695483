"""What a study with slow steps costs a small one, with the workers of a plain `evotell serve`."""

import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import evotell
from benchmarks.speed import rig
from benchmarks.speed.rig import Row, at_most, free

STEPS = 4
LARGE, LIMITS = 200, 20_000  # parameters, and the elements of an output with a limit
OUTPUTS = {"mass": "minimize", "stress": evotell.Output(max=1, size=LIMITS)}
_LOADS = np.random.default_rng(0).normal(size=(LARGE, LIMITS)) / 10


def measure() -> Iterator[Row]:
    with rig.stack("always") as stack, ThreadPoolExecutor(1) as pool:
        small = partial(stack.study, 5, budget=50, algorithm="auto")
        large = stack.study(LARGE, budget=1000, algorithm="auto", outputs=OUTPUTS)
        while large.status().evaluations <= LARGE:  # the first points need no model
            _tell(large, large.ask(LARGE + 1))
        steps, waits = pool.submit(_steps, large), []
        while not steps.done():
            waits += _waits(small())
        facts = f"of {len(waits)} Asks, beside steps of {statistics.median(steps.result()):.1f} s"
        yield at_most("a small study's longest Ask, seconds", facts, max(waits), 0.5)


def _steps(study: evotell.Study) -> list[float]:
    seconds = []
    for _ in range(STEPS):
        started, trials = time.monotonic(), study.ask()
        seconds.append(time.monotonic() - started)
        _tell(study, trials)
    return seconds


def _tell(study: evotell.Study, trials: list[evotell.Trial]) -> None:
    x = np.array([trial.x for trial in trials])
    study.tell(trials, {"mass": free(x - 1), "stress": (x @ _LOADS) ** 2})


def _waits(study: evotell.Study) -> Iterator[float]:
    """Nearly every Ask of such a study needs a step."""
    for _ in range(10):
        started, (trial,) = time.monotonic(), study.ask()
        yield time.monotonic() - started
        study.tell(trial, free(trial.x - 1))
        time.sleep(0.1)
