"""How many of the best members a trial's pbest is drawn from."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from evotell_engine.arrays import Ints
from evotell_engine.de.parts.base import Brood
from evotell_engine.de.parts.schedules import nearest

Elite: TypeAlias = Callable[[Brood], Ints | int]


@dataclass(frozen=True)
class Share:
    """A share of the population, which moves in a straight line to `end` if that is given."""

    start: float
    end: float | None = None
    least: int = 2
    rounding: Callable[[float], int] = nearest

    def __call__(self, brood: Brood) -> int:
        share = self.start
        if self.end is not None:
            share += (self.end - self.start) * brood.run.context.progress
        return max(self.least, self.rounding(share * len(brood.run.population)))


@dataclass(frozen=True)
class RandomShare:
    """For each trial, from two members up to a share (Tanabe and Fukunaga 2013)."""

    most: float

    def __call__(self, brood: Brood) -> Ints:
        most = max(2, self.most * len(brood.run.population))
        return (brood.rng.uniform(2, most, brood.count) + 0.5).astype(np.int64)


def success_share(brood: Brood) -> int:
    """The more success, the greedier (Stanovov and Semenkin 2024, L-SRTDE)."""
    share = 0.7 * math.exp(-7 * brood.run.success_rate)
    return max(2, math.floor(share * len(brood.run.population)))
