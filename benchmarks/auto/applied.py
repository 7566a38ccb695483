"""Evaluations to an error of 1e-8 on the linear equations and the Chebyshev fits."""

from collections.abc import Iterator

import numpy as np

from benchmarks.auto.bench import Bench
from benchmarks.reproduction.comparisons import table
from benchmarks.solve import solve

PROBLEMS = (("linear-equations", 10, 10_000), ("chebyshev", 9, 12_000), ("chebyshev", 17, 60_000))
SEEDS = range(1, 16)


def report(bench: Bench) -> Iterator[str]:
    header = ["Problem", "Budget", "Solved", "Median evaluations", "Most"]
    yield from table(header, (_row(bench, *problem) for problem in PROBLEMS))


def _row(bench: Bench, name: str, dimension: int, budget: int) -> list[str]:
    task = {"suite": "applied", "function": name, "dimension": dimension, "budget": budget}
    tasks = [{"algorithm": "auto", **task, "seed": seed} for seed in SEEDS]
    outcomes = bench.run(solve, tasks, "applied")
    counts = [outcome["evaluations"] for outcome in outcomes]
    solved = f"{sum(outcome['solved'] for outcome in outcomes)} of {len(SEEDS)}"
    figures = f"{np.median(counts):,.0f}", f"{max(counts):,}"
    return [f"{name}, D = {dimension}", f"{budget:,}", solved, *figures]
