"""Which searcher gets the next evaluator.

The lead is the searcher that works on the best point: the opening, then the axis search if that
applies, then a descent. It comes first whenever it has a point to offer. Evolution takes what is
left, which with one evaluator is everything after the lead has finished, and with many is every
evaluator that the lead cannot use. It shares that with descents from random points.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from evotell_engine.algorithm import Batch, Context, State, Stateful
from evotell_engine.arrays import Floats, nothing
from evotell_engine.auto.cube import batch_limit
from evotell_engine.auto.hybrid.design import first_size
from evotell_engine.auto.hybrid.evolution import HybridEvolution
from evotell_engine.auto.landscape import LandscapeFeatures
from evotell_engine.auto.local.axis_search import AxisSearch
from evotell_engine.auto.local.descent import Descent
from evotell_engine.auto.restart_budget import RestartBudget
from evotell_engine.auto.searcher import Searcher
from evotell_engine.auto.searchers import ActiveSearchers
from evotell_engine.auto.separability import MOST_POINTS, SeparabilityTest
from evotell_engine.de.parts.population import Population

# Evaluations for each dimension.
LONGEST_LEAD = 200  # or 20% of the budget, if that is more
LAST_DESCENT = 8  # or 10% of the budget, if that is less


@dataclass
class Portfolio(Stateful):
    context: Context
    population: int | None
    without: Collection[str]
    point: Floats = field(init=False, default_factory=nothing)  # the best so far
    value: float = field(init=False, default=math.inf)
    polished: bool = field(init=False, default=True)  # whether a descent has had that point
    descended: bool = field(init=False, default=False)  # since the start, or the user's last best
    lead_spent: int = field(init=False, default=0)
    # Keys of active searchers. Every other one is a restart.
    lead: int = field(init=False, default=0)
    breeder: int = field(init=False, default=0)
    demoted: int = field(init=False, default=0)  # a lead that goes on as a restart

    def __post_init__(self) -> None:
        self._searchers, self._landscape = (
            ActiveSearchers(self.context, self.without),
            LandscapeFeatures(),
        )
        self._restart_budget = RestartBudget(self.context.dimension)
        self._given = Population.empty(self.context.dimension)  # adopted, for the next evolution

    def propose(self, limit: int) -> tuple[int, Batch]:
        """A batch, with the key of the searcher that made it."""
        self._plan()
        limit = min(limit, batch_limit(self.context.dimension))
        return self._from_lead(limit) or self._from_restart(limit) or self._from_evolution(limit)

    def absorb(self, key: int, batch: Batch, values: Floats) -> None:
        searcher = self._searchers.active.get(key)
        if self._note_best(batch.points, values):
            self.polished = isinstance(searcher, Descent)
            if key == self.breeder:
                self._restart_budget.favour_evolution()
        if isinstance(searcher, Descent | HybridEvolution):
            searcher.record = self.value
        if searcher and not searcher.finished:
            searcher.absorb(batch, values)

    def adopt(self, points: Floats, values: Floats) -> None:
        if self._note_best(points, values):
            self.polished = self.descended = False
        if isinstance(evolution := self._searchers.active.get(self.breeder), HybridEvolution):
            evolution.adopt(points, values)
        else:
            self._landscape.note_samples(values)
            self._given.add(points, values)
            self._given.keep_best(self._size())

    def save(self) -> State:
        parts = {name: part.save() for name, part in self._parts().items()}
        return {"own": super().save(), "given": self._given.save(), **parts}

    def load(self, state: State) -> None:
        super().load(state["own"])
        self._given = Population(**state["given"])
        for name, part in self._parts().items():
            part.load(state[name])

    def _parts(self) -> dict[str, Stateful | ActiveSearchers]:
        return {
            "roster": self._searchers,
            "terrain": self._landscape,
            "account": self._restart_budget,
        }

    def _note_best(self, points: Floats, values: Floats) -> bool:
        best = values.argmin()
        if improved := bool(values[best] < self.value):
            self.point, self.value = points[best].copy(), float(values[best])
        return improved

    def _left(self) -> int:
        return self.context.budget - self.context.evaluations - self.context.outstanding

    def _size(self) -> int:
        usual = first_size(self.context.dimension, self._left(), self._landscape.walled)
        return self.population or max(usual, self.context.outstanding)

    def _plan(self) -> None:
        retired = self._searchers.retire_finished()
        for key in self.lead, self.demoted:
            self._landscape.note(retired.get(key))
        if self.breeder in retired:
            self._restart_budget.share_evenly()
        lead = self._searchers.active.get(self.lead)
        longest = max(LONGEST_LEAD * self.context.dimension, 0.2 * self.context.budget)
        # With more evaluators than it can use, a lead does not starve evolution.
        crowded = self.context.outstanding > 2 * self.context.dimension
        overdue = self.lead_spent > longest and not crowded
        if isinstance(lead, Descent) and (lead.has_stagnated or overdue):
            lead.leads, self.demoted, self.lead = False, self.lead, 0
            self._restart_budget.share_evenly()
        if lead is None and (successor := self._next_lead(retired.get(self.lead))):
            self.lead, self.lead_spent = self._searchers.launch(successor), 0

    def _next_lead(self, last: Searcher | None) -> Searcher | None:
        context = self.context
        if not self._searchers.launched and len(self._given) < min(self._size(), MOST_POINTS):
            first = context.rng.uniform(-1, 1, context.dimension)
            return SeparabilityTest(context).begin(first if "centre" in self.without else 0 * first)
        if (
            isinstance(last, SeparabilityTest)
            and last.separable
            and "axis-search" not in self.without
        ):
            return AxisSearch(context).begin(self.point, self.value, int(0.9 * self._left()))
        if self.polished or "descent" in self.without or not self._is_time_to_polish():
            return None
        self.polished = self.descended = True
        return Descent(context).begin(self.point, self.value)

    def _is_time_to_polish(self) -> bool:
        """At the start, between two runs of evolution, and at the very end."""
        last = min(LAST_DESCENT * self.context.dimension, 0.1 * self.context.budget)
        closing = self._left() < last and not self._landscape.walled
        return not self.descended or self.breeder not in self._searchers.active or closing

    def _from_lead(self, limit: int) -> tuple[int, Batch] | None:
        lead = self._searchers.active.get(self.lead)
        if lead and (batch := lead.propose(limit)):
            self.lead_spent += len(batch)
            return self.lead, batch
        return None

    def _from_restart(self, limit: int) -> tuple[int, Batch] | None:
        keys = [key for key in self._searchers.active if key not in (self.lead, self.breeder)]
        allowed = {"descent", "restarts"}.isdisjoint(self.without)
        if allowed and self._restart_budget.affords_another(len(keys), self._left()):
            start = self.context.rng.uniform(-0.9, 0.9, self.context.dimension)
            keys.append(self._searchers.launch(Descent(self.context).begin(start)))
        for key in keys:
            if self._restart_budget.balance > 0 and (
                batch := self._searchers.active[key].propose(limit)
            ):
                self._restart_budget.draw(len(batch))
                return key, batch
        return None

    def _from_evolution(self, limit: int) -> tuple[int, Batch]:
        evolution = self._evolution()
        if self._landscape.walled:
            evolution.expect_walls()
        if self.context.outstanding:
            # Points that wait in a queue grow stale, and hold up the lead's. Pairs are mirrored.
            limit = min(limit, 2 * (1 + self.context.outstanding // 16))
        batch = evolution.propose(limit)
        if self._landscape.smooth:
            self._restart_budget.pay_in(len(batch))
        return self.breeder, batch

    def _evolution(self) -> HybridEvolution:
        evolution = self._searchers.active.get(self.breeder)
        if not isinstance(evolution, HybridEvolution):
            evolution = HybridEvolution(self.context, self.without).begin(self._size())
            evolution.adopt(self._given.points, self._given.values)
            self.breeder = self._searchers.launch(evolution)
            self._given = Population.empty(self.context.dimension)
        return evolution
