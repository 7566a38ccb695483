"""Populations that shrink as the budget is spent."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from evotell_engine.arrays import Ints
from evotell_engine.de.parts.base import Run, Size
from evotell_engine.de.parts.schedules import nearest

LEAST_SIZE = 4


@dataclass
class Linear(Size):
    """Remove the worst, down a straight line to `final` (Tanabe and Fukunaga 2014)."""

    final: int = LEAST_SIZE
    rounding: Callable[[float], int] = nearest

    @property
    def smallest(self) -> int:
        return min(self.initial, self.final)

    def at(self, progress: float) -> int:
        return self.rounding(self.initial + (self.final - self.initial) * progress)

    def resize(self, run: Run) -> None:
        run.population.keep_best(self.at(run.context.progress))


class Nonlinear(Linear):
    """Shrink sooner, and stay small for longer (Stanovov, Akhmedova and Semenkin 2021)."""

    def at(self, progress: float) -> int:
        return super().at(progress ** (1 - progress))


@dataclass
class Halving(Size):
    """Equal stages, each with half the members of the last (Brest and Maučec 2008).

    The better half meets the worse half in pairs, by the ranks that the generation began with.
    """

    stages: int
    stage: int = field(init=False, default=0)
    order: Ints = field(init=False, default_factory=lambda: np.empty(0, np.int64))

    def __post_init__(self) -> None:
        self.stages = min(self.stages, (self.initial // LEAST_SIZE).bit_length())

    @property
    def smallest(self) -> int:
        return self.initial >> (self.stages - 1)

    def resize(self, run: Run) -> None:
        if self.stage + 1 < self.stages and run.context.progress >= (self.stage + 1) / self.stages:
            self.stage += 1
            self._halve(run)
        self.order = run.population.order()

    def _halve(self, run: Run) -> None:
        values = run.population.values
        order = self.order if len(self.order) else run.population.order()
        half = len(order) // 2
        first, second = order[:half], order[half : 2 * half]
        winners = np.where(values[second] <= values[first], second, first)
        if len(order) % 2 and values[order[-1]] <= values[winners[-1]]:
            winners[-1] = order[-1]  # the odd one out may be the best of all
        run.population.keep(np.sort(winners))
