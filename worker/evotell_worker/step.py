"""One step of a study's algorithm: take in what has happened, and propose the next batch."""

from collections.abc import Callable
from itertools import groupby

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.definition import Definition
from evotell_engine.search.search import Search
from evotell_store.worker_store import Step, Work


class Stepper:
    """A study's algorithm in memory, at the revision that it was loaded or last committed at."""

    def __init__(self, work: Work) -> None:
        definition = Definition.from_json(work.definition)
        self._columns = 2 + definition.constraints
        self._search = Search.decode(definition, work.state) if work.state else Search(definition)

    def step(self, work: Work, read_points: Callable[[int, int], Floats]) -> Step:
        """`read_points` takes the number of the first point, and how many to read."""
        search = self._search
        for call in work.additions:
            for charged, run in groupby(call):
                search.include(read_points(search.count, len(list(run))), charged=bool(charged))
        if work.inbox:
            rows = np.frombuffer(b"".join(work.inbox), "<f8").reshape(-1, self._columns)
            constraints = rows[:, 2:] if self._columns > 2 else None
            search.absorb(rows[:, 0].astype(np.int64), rows[:, 1], constraints)
        if work.budget > search.budget:
            search.extend(work.budget)
        points = search.propose()
        return Step(search.encode(), search.trace(), points, search.exhausted)
