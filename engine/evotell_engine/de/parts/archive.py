"""Archives of beaten parents, which widen the choice of difference vectors."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from evotell_engine.arrays import Floats, Ints, nothing
from evotell_engine.de.parts.base import Archive, Run
from evotell_engine.de.parts.sampling import indices

Capacity: TypeAlias = Callable[[Run], int]


def times_population(rate: float) -> Capacity:
    return lambda run: math.floor(rate * len(run.population))


def stacked(first: Floats, second: Floats) -> Floats:
    """An empty archive does not know its dimension yet."""
    return np.concatenate([first, second]) if len(first) else second.copy()


@dataclass
class Thinned(Archive):
    """Takes every point, then drops random ones (Zhang and Sanderson 2009)."""

    capacity: Capacity

    def add(self, points: Floats, values: Floats, run: Run) -> None:
        self.points = stacked(self.points, points)
        self.trim(run)

    def trim(self, run: Run) -> None:
        if len(self.points) > (capacity := self.capacity(run)):
            kept = run.context.rng.permutation(len(self.points))[:capacity]
            self.points = self.points.take(kept, axis=0)


@dataclass
class Overwritten(Archive):
    """When full, a newcomer overwrites a random entry; shrinking cuts off the tail (L-SHADE)."""

    capacity: Capacity
    values: Floats = field(init=False, default_factory=nothing)

    def add(self, points: Floats, values: Floats, run: Run) -> None:
        if (room := self.capacity(run) - len(self.values)) > 0:
            self.points = stacked(self.points, points[:room])
            self.values = stacked(self.values, values[:room])
            points, values = points[room:], values[room:]
        if len(values) and len(self.values):
            slots = self._victims(values, run)
            self.points[slots], self.values[slots] = points, values

    def trim(self, run: Run) -> None:
        capacity = self.capacity(run)
        self.points, self.values = self.points[:capacity], self.values[:capacity]

    def _victims(self, values: Floats, run: Run) -> Ints:
        return indices(run.context.rng, len(self.values), len(values))


class WorseOverwritten(Overwritten):
    """A newcomer overwrites an entry that is no better, if there is one (NL-SHADE-LBC)."""

    def _victims(self, values: Floats, run: Run) -> Ints:
        order = self.values.argsort(kind="stable")
        better = self.values[order].searchsorted(values) % len(order)
        return order.take(better + indices(run.context.rng, len(order) - better, len(values)))
