"""Ask and tell in the caller's process, with the engine that the service's workers run."""

from collections import deque
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evotell.trial import Origin, Trial
from evotell_engine.arrays import Floats
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.results import Rank, Results
from evotell_engine.search.search import Search
from evotell_engine.space import Space


class _Batch(NamedTuple):
    first: int  # the serial of its first row
    rows: Floats
    origin: Origin


class Optimizer:
    """An optimizer that needs no service and stores nothing.

    The arguments are those of `Client.create_study`, and the same seed gives the same points.

        optimizer = Optimizer([(-5, 5)] * 10, budget=5000)
        while not optimizer.finished:
            optimizer.tell([simulate(x) for x in optimizer.ask()])
    """

    def __init__(
        self,
        bounds: Any,
        *,
        budget: int,
        algorithm: str = "auto",
        options: Mapping[str, Any] | None = None,
        seed: int | None = None,
        maximize: bool = False,
        target: float | None = None,
        constraints: int = 0,
        noisy: bool = False,
    ) -> None:
        self._definition = Definition(
            Space(bounds),
            budget,
            algorithm,
            {} if options is None else options,
            seed,
            maximize,
            target,
            constraints=constraints,
            noisy=noisy,
        ).settled()
        self._search = Search(self._definition)
        self._waiting: deque[_Batch] = deque()
        self._asked: _Batch | None = None
        self._evaluations = 0
        self._rank: Rank | None = None
        self._best: tuple[_Batch, float, tuple[float, ...]] | None = None

    @property
    def seed(self) -> int | None:
        """The seed in use, which was drawn if none was given."""
        return self._definition.seed

    @property
    def budget(self) -> int:
        return self._search.budget

    @property
    def evaluations(self) -> int:
        """How much of the budget is used, failed evaluations included."""
        return self._evaluations

    @property
    def finished(self) -> bool:
        return self.reason is not None

    @property
    def reason(self) -> Literal["target", "budget", "exhausted"] | None:
        """Why it is finished, or None if it is not."""
        if self._on_target(self._rank):
            return "target"
        if self._evaluations >= self.budget:
            return "budget"
        idle = self._asked is None and not self._waiting
        return "exhausted" if idle and self._search.exhausted else None

    def ask(self) -> Floats:
        """The next batch as rows like `Trial.x`; empty when finished.

        Asking again before `tell` gives the same batch.
        """
        if self.finished:
            return np.empty((0, len(self._definition.space)))
        if self._asked is None:
            self._asked = self._next_batch()
        return self._asked.rows.copy()

    def tell(self, values: ArrayLike, *, constraints: ArrayLike | None = None) -> None:
        """Give a value for each row of the batch, and NaN for a failed evaluation.

        `constraints` has one row for each value. The values may stop early at one that meets the
        target; the rest of the batch is then dropped.
        """
        if self._asked is None:
            raise InvalidArgument("no batch is waiting for values; call ask() before each tell()")
        results = Results.checked(self._definition.schema, values, constraints)
        told, size = len(results.values), len(self._asked.rows)
        if not (0 < told < size and self._on_target(results.best())):
            results.check_count(size)
        self._record(self._asked, results)
        self._evaluations += told
        self._asked = None

    def add(
        self, points: Any, values: ArrayLike | None = None, *, constraints: ArrayLike | None = None
    ) -> None:
        """Add points to try first or, with `values`, earlier results, which use no budget.

        A point is a dict like `Trial.params` or a row like `Trial.x`.
        """
        rows = self._definition.space.points(points)
        if values is not None:
            results = Results.checked(self._definition.schema, values, constraints)
            results.check_count(len(rows))
            self._record(self._include(rows, "imported"), results)
        elif constraints is not None:
            raise InvalidArgument("constraints belong to earlier results; give their values too")
        elif len(rows):
            self._waiting.append(self._include(rows, "added"))

    def extend(self, budget: int) -> None:
        """Raise the budget to this new total."""
        self._search.extend(budget)

    def best(self) -> Trial | None:
        """The best trial so far. It is feasible if any was; see `Trial.feasible`."""
        if self._rank is None or self._best is None:
            return None
        number, (batch, value, constraints) = self._rank.serial, self._best
        x = batch.rows[number - batch.first].copy()
        return Trial(
            id=str(number),
            params=self.params(x),
            x=x,
            value=value,
            state="complete",
            constraints=constraints,
            number=number,
            origin=batch.origin,
        )

    def params(self, x: Floats) -> dict[str, Any]:
        """One row of a batch by name, with integers as ints and choices as themselves."""
        return self._definition.space.params(x)

    def trace(self) -> dict[str, list[float]]:
        """The algorithm's adaptive quantities over the run, as columns beside "evaluations"."""
        return self._search.trace()

    def _next_batch(self) -> _Batch:
        if not self._waiting:
            return _Batch(self._search.count, self._search.propose(), "algorithm")
        first, rows, origin = self._waiting.popleft()
        left = self.budget - self._evaluations
        if len(rows) > left:
            self._waiting.appendleft(_Batch(first + left, rows[left:], origin))
        return _Batch(first, rows[:left], origin)

    def _include(self, rows: Floats, origin: Origin) -> _Batch:
        batch = _Batch(self._search.count, rows, origin)
        self._search.include(rows, charged=origin == "added")
        return batch

    def _record(self, batch: _Batch, results: Results) -> None:
        serials = np.arange(batch.first, batch.first + len(results.values))
        self._search.absorb_results(serials, results)
        rank = results.best(batch.first)
        if rank is not None and (self._rank is None or rank < self._rank):
            row = rank.serial - batch.first
            self._rank = rank
            self._best = batch, float(results.values[row]), tuple(results.constraints[row].tolist())

    def _on_target(self, rank: Rank | None) -> bool:
        return rank is not None and rank.meets_target(self._definition.schema)
