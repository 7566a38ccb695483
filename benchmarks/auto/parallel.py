"""The share of targets with many evaluators, on a simulated clock with log-normal durations."""

from collections.abc import Iterator
from typing import Any

from benchmarks.auto.bbob import auto_runs
from benchmarks.auto.bench import Bench
from benchmarks.auto.meter import share
from benchmarks.reproduction.comparisons import table

DIMENSION, MULTIPLE = 10, 1000
SETTINGS: dict[str, dict[str, Any]] = {
    "1": {},
    "32": {"evaluators": 32},
    "32, synchronous with `min_batch=32`": {"evaluators": 32, "synchronous": True, "min_batch": 32},
}


def _share(bench: Bench, settings: dict[str, Any]) -> float:
    runs = auto_runs(bench, DIMENSION, MULTIPLE, **settings)
    return share(runs.values(), MULTIPLE * DIMENSION)


def report(bench: Bench) -> Iterator[str]:
    shares = {label: _share(bench, each) for label, each in SETTINGS.items()}
    rows = ([label, f"{s:.3f}", f"{s / shares['1']:.0%}"] for label, s in shares.items())
    yield from table(["Evaluators", "Share of targets", "Of that with one"], rows)
