"""The studies. Each lane is a series of them, one after another, with evaluators of its own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import evotell
from evotell_engine.arrays import Floats

PREFIX = "lane-"
BOUNDS = [(-5.0, 5.0)] * 4
LANES = 4
_POPULATION = 10
# Short, so that a killed evaluator holds its study up only briefly and a frozen one is overtaken.
_LEASE_SECONDS = 1.0
_ALGORITHMS = ("sajade", "l-shade", "auto", "jde", "shade")


@dataclass(frozen=True)
class Workload:
    folder: Path  # for the evaluators' records and every process's log
    seed: int
    budget: int
    evaluation_seconds: float  # on average

    @property
    def last_call(self) -> Path:
        """Once this file exists, evaluators finish their study and begin no other."""
        return self.folder / "last-call"

    def death_mark(self, evaluator: int) -> Path:
        """While this file exists, the evaluator kills itself before it tells its next result."""
        return self.folder / f"kill-{evaluator}"

    def name(self, lane: int, index: int) -> str:
        return f"{PREFIX}{lane}-{index:04}"

    def arguments(self, lane: int, index: int) -> dict[str, Any]:
        return {
            "budget": self.budget + index % _POPULATION,  # so that the last batch is cut short
            "algorithm": _ALGORITHMS[(lane + index) % len(_ALGORITHMS)],
            "options": {"population": _POPULATION},
            "seed": (self.seed * LANES + lane) * 10_000 + index,
            "synchronous": lane % 2 == 0,
            "lease": _LEASE_SECONDS,
        }


def objective(x: Floats) -> float:
    return float(np.sum(x**2 - np.cos(3 * x)))


def undisturbed(study: evotell.Study) -> list[list[float]]:
    """The points of a synchronous study to which nothing happens."""
    given = study.definition
    optimizer = evotell.Optimizer(
        BOUNDS,
        budget=given.budget,
        algorithm=given.algorithm,
        options=given.options,
        seed=given.seed,
    )
    points = []
    while len(batch := optimizer.ask()):
        points += batch.tolist()
        optimizer.tell([objective(x) for x in batch])
    return points
