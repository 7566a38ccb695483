"""What each part contributes: how the share of targets changes without it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.auto import hardships
from benchmarks.auto.bbob import INSTANCES, auto_runs
from benchmarks.auto.bench import Bench
from benchmarks.auto.meter import share
from benchmarks.reproduction.comparisons import table
from evotell_engine.arrays import Floats

DIMENSION = 10
MULTIPLES = (100, 1000)
PARTS = ("centre", "axis-search", "descent", "restarts", "mean-step", "rotated-pbest", "model")


def report(bench: Bench) -> Iterator[str]:
    header = ["Without", *(f"BBOB, {each:,} x D" for each in MULTIPLES), "1% noise, 300 x D"]
    whole = _shares(bench)
    changes = {part: _shares(bench, without=[part]) - whole for part in PARTS}
    yield from table(header, ([f"`{p}`", *map("{:+.3f}".format, changes[p])] for p in PARTS))


def _shares(bench: Bench, **options: Any) -> Floats:
    shares = [
        share(
            auto_runs(bench, DIMENSION, multiple, INSTANCES[:2], **options).values(),
            multiple * DIMENSION,
        )
        for multiple in MULTIPLES
    ]
    return np.array([*shares, hardships.score(bench, "1% noise", "auto", **options)])
