"""Two populations that run side by side, then the better alone, and then share what they found."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

import numpy as np

from evotell_engine.algorithm import Batch, Context, Responses, State
from evotell_engine.arrays import Floats
from evotell_engine.de.evolution import Evolution
from evotell_engine.de.parts.base import Design, Part, Run
from evotell_engine.de.parts.sampling import uniform_points
from evotell_engine.de.parts.size import LEAST_SIZE
from evotell_engine.options import Option, integer


def for_both(population: Option) -> Option:
    text = "Members of the two first populations together."
    return replace(population, help=text, kind=integer(2 * LEAST_SIZE))


@dataclass
class Cycle(Part, ABC):
    """Whose turn it is. In each iteration each population has a generation, with some chance."""

    length: int  # iterations side by side, and then as many by merit
    iteration: int = field(init=False, default=0)
    position: int = field(init=False, default=0)
    chances: list[float] = field(init=False, default_factory=lambda: [1.0, 1.0])
    turns: list[int] = field(init=False, default_factory=list)  # left in this iteration

    @abstractmethod
    def judge(self, first: Run, second: Run) -> list[float]:
        """The two chances for the second half of the cycle."""

    @abstractmethod
    def share(self, first: Run, second: Run) -> None:
        """End a cycle that the first population has won."""

    @abstractmethod
    def offer(self, second: Run) -> int:
        """The row of the second population that goes to the first, if that has not won."""

    def next(self, first: Run, second: Run) -> int:
        while not self.turns:
            self.iteration += 1
            self.position += 1
            if self.position == self.length + 1:
                self.chances = self.judge(first, second)
            elif self.position == 2 * self.length:
                self._exchange(first, second)
                self.position, self.chances = 1, [1.0, 1.0]
            self.turns = np.flatnonzero(first.context.rng.random(2) < self.chances).tolist()
        return self.turns.pop(0)

    def _exchange(self, first: Run, second: Run) -> None:
        if self.chances[0] > self.chances[1]:
            self.share(first, second)
            return
        row, context = self.offer(second), first.context
        point = second.population.points[row]
        if ((context.lower < point) & (point < context.upper)).all():
            overwrite_worst(first, point, second.population.values[row])


def overwrite_worst(run: Run, point: Floats, value: float) -> None:
    run.population.put(run.population.values.argmax(), point, value)


@dataclass(frozen=True, kw_only=True)
class Paired(Design):
    """The first population's parts, and with them the second's."""

    second: Design
    cycle: Cycle


class Islands:
    """One `Evolution` for each population. The tag "side" says whose a batch is."""

    def __init__(self, context: Context, design: Design) -> None:
        assert isinstance(design, Paired)
        self.context, self._cycle = context, design.cycle
        self._sides = Evolution(context, design), Evolution(context, design.second)
        self.run, self.second = (side.run for side in self._sides)
        self._missing = [design.size.initial, design.second.size.initial]

    @np.errstate(all="ignore")
    def propose(self, limit: int) -> Batch:
        if missing := sum(self._missing):
            return Batch(uniform_points(self.context, min(limit, missing)))
        side = self._cycle.next(self.run, self.second)
        batch = self._sides[side].propose(limit)
        batch.tags["side"] = np.full(len(batch), side)
        return batch

    def absorb(self, batch: Batch, values: Floats) -> None:
        if not batch.tags:
            self.adopt(batch.points, values)
            return
        reported = len(self.context.reports)
        self._sides[batch.tags["side"][0]].absorb(batch, values)
        for report in self.context.reports[reported:]:
            report["population"] = float(len(self.run.population) + len(self.second.population))

    def adopt(self, points: Floats, values: Floats, responses: Responses | None = None) -> None:
        """The second population takes its first members after the first, and no others."""
        places = np.arange(len(values)) - self._missing[0]
        second = (places >= 0) & (places < self._missing[1])
        for side, rows in enumerate((~second, second)):
            self._sides[side].adopt(points[rows], values[rows])
            self._missing[side] = max(0, self._missing[side] - int(rows.sum()))

    def save(self) -> State:
        return {"sides": [side.save() for side in self._sides], "missing": list(self._missing)}

    def load(self, state: State) -> None:
        self._missing = list(state["missing"])
        for side, saved in zip(self._sides, state["sides"], strict=True):
            side.load(saved)
