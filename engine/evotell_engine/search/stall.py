"""Tells from a run's scores alone that it has stopped making progress."""

import math
from dataclasses import dataclass

WINDOW = 30  # results
PATIENCE = 50  # generations
TOLERANCE = 1e-12  # relative


@dataclass
class StagnationDetector:
    results: int = 0
    best: float = math.inf
    improved_at: int = 0  # the count of results at the last real improvement
    # The latest results that are all but equal: how many, and their range.
    streak: int = 0
    low: float = math.inf
    high: float = -math.inf

    def observe(self, count: int, low: float, high: float) -> None:
        """Note `count` more scores, which range from `low` to `high`."""
        self.results += count
        if is_below(low, self.best):
            self.best, self.improved_at = low, self.results
        self.streak, self.low, self.high = (
            self.streak + count,
            min(low, self.low),
            max(high, self.high),
        )
        if is_below(self.low, self.high):
            self.streak, self.low, self.high = 0 if is_below(low, high) else count, low, high

    def stalled(self, population: int) -> bool:
        """Whether the population has collapsed, or has long been without a new best."""
        idle = self.results - self.improved_at
        return self.streak >= WINDOW or idle > max(PATIENCE * population, self.improved_at)


def is_below(score: float, other: float) -> bool:
    """Whether it is lower by more than rounding could explain."""
    return score + TOLERANCE * abs(score) < other
