"""One-to-one selection: each member has a trial, which may take its seat."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from evotell_engine.algorithm import Batch
from evotell_engine.arrays import Bools, Floats, Ints
from evotell_engine.de.parts.base import Offspring, Run, Selection


class Ties(IntEnum):
    """What a trial earns by equalling its rival. Each level includes those before it."""

    LOSE = 0
    REPLACE = 1
    ARCHIVE = 2  # the rival goes to the archive
    SUCCEED = 3  # the parts learn from it


@dataclass
class OneToOne(Selection):
    """A trial meets whoever has its parent's seat now, or the worst member if the seat is gone."""

    ties: Ties
    cursor: int = field(init=False, default=0)  # the next parent, after a batch that was cut short

    def offspring(self, run: Run, limit: int) -> Offspring:
        size = len(run.population)
        start = self.cursor if self.cursor < size else 0
        end = min(size, start + limit)
        self.cursor = end % size
        parents = np.arange(start, end)
        return Offspring(run, parents, {"seat": run.population.seats[parents]})

    def compete(self, run: Run, batch: Batch, values: Floats) -> tuple[Floats, Bools]:
        rows, seated = run.population.find(batch.tags["seat"])
        if seated.all():
            return self._duel(run, batch, values, rows)
        rivals, success = np.empty(len(values)), np.empty(len(values), np.bool_)
        rivals[seated], success[seated] = self._duel(
            run, batch.take(seated), values[seated], rows[seated]
        )
        for late in np.flatnonzero(~seated)[:, None]:
            worst = run.population.values.argmax(axis=0, keepdims=True)
            rivals[late], success[late] = self._duel(run, batch.take(late), values[late], worst)
        return rivals, success

    def _duel(self, run: Run, batch: Batch, values: Floats, rows: Ints) -> tuple[Floats, Bools]:
        population = run.population
        rivals = population.values[rows]
        better = values < rivals
        no_worse = (values <= rivals) & (values < np.inf)  # a failure never wins, nor ties
        replaced, archived, success = (
            no_worse if self.ties >= level else better
            for level in (Ties.REPLACE, Ties.ARCHIVE, Ties.SUCCEED)
        )
        if len(winners := replaced.nonzero()[0]):
            beaten = population.points.take(rows[archived], axis=0)
            run.design.archive.add(beaten, rivals[archived], run)
            seats = rows[winners]
            population.put(seats, batch.points.take(winners, axis=0), values[winners])
            for tag, trait in population.traits.items():
                trait[seats] = batch.tags[tag][winners]
        return rivals, success
