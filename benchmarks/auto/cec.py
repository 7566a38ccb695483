"""Friedman ranks on CEC2017 at 10,000 x D."""

from collections.abc import Iterator

import numpy as np

from benchmarks import statistics
from benchmarks.auto.bench import Bench
from benchmarks.reproduction.comparisons import table
from benchmarks.solve import solve

FUNCTIONS = [1, *range(3, 31)]
ALGORITHMS = ("auto", "jso", "l-srtde")
RUNS = {10: 10, 30: 5}


def report(bench: Bench) -> Iterator[str]:
    header = ["D", "Runs", *(f"`{name}`" for name in ALGORITHMS)]
    yield from table(header, (_row(bench, dimension) for dimension in RUNS))


def _row(bench: Bench, dimension: int) -> list[str]:
    errors = {name: _errors(bench, name, dimension) for name in ALGORITHMS}
    ranks = statistics.friedman(errors)
    means = (f"{rank / len(FUNCTIONS):.2f}" for rank in ranks.values())
    return [str(dimension), str(RUNS[dimension]), *means]


def _errors(bench: Bench, algorithm: str, dimension: int) -> np.ndarray:
    task = {"algorithm": algorithm, "suite": "cec2017", "dimension": dimension}
    tasks = [
        {**task, "function": function, "budget": 10_000 * dimension, "seed": 1 + run}
        for function in FUNCTIONS
        for run in range(RUNS[dimension])
    ]
    errors = [outcome["error"] for outcome in bench.run(solve, tasks, "cec")]
    return statistics.floored(errors).reshape(len(FUNCTIONS), -1)
