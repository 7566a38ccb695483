"""Ask and tell in the caller's process, with the engine that the service's workers run."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np

from evotell.standings import Batch, Standings
from evotell.status import Recommendation, refuse_several_objectives
from evotell.trial import Origin, Trial
from evotell_engine.arrays import Floats
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.results import Results
from evotell_engine.search.search import Search
from evotell_engine.search.seen import fingerprints
from evotell_engine.space import Space
from evotell_engine.told.additions import read_additions
from evotell_engine.told.results import read_results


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
        outputs: Mapping[str, Any] | None = None,
        rules: Sequence[str] = (),
        digits: int | None = None,
        patience: int | None = None,
    ) -> None:
        self.definition = Definition(
            Space(bounds),
            budget,
            algorithm,
            {} if options is None else options,
            seed,
            maximize,
            target,
            constraints=constraints,
            noisy=noisy,
            outputs=outputs,
            rules=rules,
            digits=digits,
            patience=patience,
        ).settled()
        self._schema = self.definition.schema
        self._search = Search(self.definition)
        self._standings = Standings(self.definition)
        self._waiting: deque[Batch] = deque()
        self._asked: Batch | None = None
        self._evaluations = 0
        if (initial := self.definition.initial_point()) is not None:
            self.add(initial)

    @property
    def seed(self) -> int | None:
        """The seed in use, which was drawn if none was given."""
        return self.definition.seed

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
    def reason(self) -> Literal["target", "budget", "stalled", "exhausted"] | None:
        """Why it is finished, or None if it is not."""
        if self._standings.on_target:
            return "target"
        if self._evaluations >= self.budget:
            return "budget"
        if self._standings.patience_left <= 0:
            return "stalled"
        idle = self._asked is None and not self._waiting
        return "exhausted" if idle and self._search.exhausted else None

    def ask(self) -> Floats:
        """The next batch as rows like `Trial.x`; empty when finished.

        Asking again before `tell` gives the same batch.
        """
        if self.finished:
            return np.empty((0, len(self.definition.space)))
        if self._asked is None:
            self._asked = self._next_batch()
        return self._asked.points.copy() if self._asked else self.ask()

    def tell(self, values: Any, *, constraints: Any = None) -> None:
        """Give a value for each row of the batch, and NaN for a failed evaluation.

        `constraints` has one row for each value. With named outputs, give a mapping for each row,
        or a mapping of columns. The values may stop early at one that meets the target; the rest
        of the batch is then dropped.
        """
        if self._asked is None:
            raise InvalidArgument("no batch is waiting for values; call ask() before each tell()")
        size = len(self._asked.points)
        rows = read_results(self._schema, values, constraints, size, fewer=True).whole()
        results = self._judge(self._asked.points, rows)
        if not (len(rows) < size and results.on_target.any()):
            results.check_count(size)
        self._settle(results)

    def add(
        self,
        points: Any,
        values: Any = None,
        *,
        constraints: Any = None,
        skip_outside: bool = False,
    ) -> int:
        """As `Study.add`: points to try first or, with `values`, earlier results."""
        points, rows, _, outside = read_additions(
            self.definition, points, values, constraints, skip_outside=skip_outside
        )
        if rows is not None and len(rows):
            self._import(points, self._judge(points, rows))
        elif len(points := self._unknown(points)):
            self._waiting.append(self._include(points, "added"))
        return outside

    def extend(self, budget: int) -> None:
        """Raise the budget to this new total. It also revives a run that has stalled."""
        self._search.extend(budget)
        self._standings.restore_patience()

    def best(self) -> Trial | None:
        """The best trial so far. It is feasible if any was; see `Trial.feasible`."""
        if len(self._schema.objectives) > 1:
            raise refuse_several_objectives()
        return self._standings.best()

    def front(self) -> list[Trial]:
        """With several objectives, the feasible trials that no other dominates."""
        if len(self._schema.objectives) < 2:
            raise InvalidArgument("only several objectives make a front: use best()")
        return self._standings.front()

    def recommend(self) -> Recommendation | None:
        """The parameters to use: if `noisy`, the estimated optimum, and else the best trial's."""
        best = self.best()
        if best and self.definition.noisy and (x := self._search.recommendation()) is not None:
            return Recommendation(self.params(x), x, estimated=True)
        return Recommendation(best.params, best.x) if best else None

    def params(self, x: Floats) -> dict[str, Any]:
        """One row of a batch by name, with integers as ints and choices as themselves."""
        return self.definition.space.params(x)

    def trace(self) -> dict[str, list[float]]:
        """The algorithm's adaptive quantities over the run, as columns beside "evaluations"."""
        return self._search.trace()

    def _judge(self, points: Floats, rows: Floats) -> Results:
        return Results.of(self._schema, self._schema.computed(points[: len(rows)], rows))

    def _settle(self, results: Results) -> None:
        """Record the results of the first points of the batch, and drop the rest."""
        assert self._asked is not None
        self._record(self._asked.take(slice(len(results.rows))), results)
        self._evaluations += len(results.rows)
        self._asked = None

    def _next_batch(self) -> Batch | None:
        if self._waiting:
            batch = self._waiting.popleft()
        else:
            first, points = self._search.count, self._search.propose()
            batch = Batch(np.arange(first, first + len(points)), points, "algorithm")
            if not len(points) and self._search.exhausted:
                return None
        left = min(self.budget - self._evaluations, self._standings.patience_left)
        if len(batch.points) <= left:
            return batch
        self._waiting.appendleft(batch.take(slice(left, None)))
        return batch.take(slice(left))

    def _unknown(self, points: Floats) -> Floats:
        if self.definition.noisy or not len(points):
            return points
        out = [batch.points for batch in (*self._waiting, self._asked) if batch]
        known = np.concatenate([self._standings.completed(), *map(fingerprints, out)])
        keys, firsts = np.unique(fingerprints(points), return_index=True)
        return points[np.sort(firsts[~np.isin(keys, known)])]

    def _import(self, points: Floats, results: Results) -> None:
        self._record(self._include(points, "imported"), results)
        if self.definition.noisy or not self._waiting:
            return
        # A point that waits to be tried takes its result from here, at no cost.
        complete = np.flatnonzero(~results.failed)
        rows = dict(zip(fingerprints(points[complete]).tolist(), complete.tolist(), strict=True))
        waiting, self._waiting = self._waiting, deque()
        for batch in waiting:
            found = np.array([rows.get(key, -1) for key in fingerprints(batch.points).tolist()])
            if (known := found >= 0).any():
                again = Results.of(self._schema, results.rows[found[known]])
                self._search.absorb_results(batch.serials[known], again)
                self._search.refund(int(known.sum()))
            if not known.all():
                self._waiting.append(batch.take(~known))

    def _include(self, points: Floats, origin: Origin) -> Batch:
        first = self._search.count
        self._search.include(points, charged=origin == "added")
        return Batch(np.arange(first, first + len(points)), points, origin)

    def _record(self, batch: Batch, results: Results) -> None:
        self._search.absorb_results(batch.serials, results)
        self._standings.record(batch, results)
