"""A problem in the unit cube, and the record of one solver's run on it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from evotell_engine.arrays import Floats

EQUALITY_TOLERANCE = 1e-4


@dataclass
class Problem:
    """Its outputs are a value, inequalities and equalities, or else residuals."""

    dimension: int
    evaluate: Callable[[Floats], tuple[Floats, float]]  # the outputs as told, and the true error
    floor: float  # an error at which a run may stop
    start: Floats | None = None  # if not the centre
    inequalities: int = 0
    equalities: int = 0
    residuals: int = 0
    levels: dict[int, int] = field(default_factory=dict)  # how many values a whole coordinate has
    noisy: bool = False
    blurred: bool = False  # the best told value need not be the best true one


class Finished(BaseException):
    """Not an `Exception`, which pySOT would take for a failed evaluation."""


class Meter:
    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        self.problem, self.budget, self.seed = problem, budget, seed
        self.rng = np.random.default_rng(seed)
        self.start = np.full(problem.dimension, 0.5) if problem.start is None else problem.start
        self.errors: list[float] = []  # of the best result, after each evaluation
        self._known: dict[bytes, Floats] = {}
        self._lowest = self._error = math.inf

    def outputs(self, point: Floats) -> Floats:
        """One evaluation. A peer that asks for a point twice is charged once."""
        point = np.clip(np.asarray(point, float), 0, 1)
        if (key := point.tobytes()) in self._known and not self.problem.noisy:
            return self._known[key]
        if len(self.errors) >= self.budget or self._error <= self.problem.floor:
            raise Finished
        told, error = self.problem.evaluate(point)
        if (rank := told[0] if self.problem.blurred else error) < self._lowest:
            self._lowest, self._error = rank, error
        self.errors.append(self._error)
        self._known[key] = told
        return told

    def value(self, point: Floats) -> float:
        told = self.outputs(point)
        return float(told @ told if self.problem.residuals else told[0])

    def starts(self) -> Iterator[Floats]:
        yield self.start.copy()
        while True:
            yield self.rng.uniform(0.1, 0.9, self.problem.dimension)
