"""Selection among members with several objectives. A member's value is its total violation."""

from dataclasses import dataclass, field

import numpy as np

from evotell_engine.algorithm import Batch, Responses
from evotell_engine.arrays import Bools, Floats, nothing
from evotell_engine.de.parts.base import Run
from evotell_engine.de.parts.dominance import judged, survivors
from evotell_engine.de.parts.generation import Generation
from evotell_engine.de.parts.selection import OneToOne, Ties


@dataclass
class SeveralObjectives(OneToOne):
    """Members breed in turn, as with one objective. Subclasses say whom a trial replaces."""

    ties: Ties = Ties.REPLACE
    objectives: Floats = field(init=False, default_factory=nothing)  # a row for each member

    def quota(self, run: Run) -> int:
        return run.design.size.initial

    def enrol(self, run: Run, points: Floats, scores: Floats, responses: Responses) -> None:
        """Take points that have no parent."""
        self._add(run, points, *judged(responses, scores))
        self._prune(run)

    def _add(self, run: Run, points: Floats, objectives: Floats, violations: Floats) -> None:
        run.population.add(points, violations)
        self.objectives = np.vstack([self.objectives.reshape(-1, objectives.shape[1]), objectives])

    def _prune(self, run: Run) -> None:
        rows = survivors(self.objectives, run.population.values, self.quota(run))
        run.population.keep(rows)
        self.objectives = self.objectives[rows]


class ByDominance(SeveralObjectives):
    """A trial replaces a parent that it weakly dominates, and joins one that does not dominate it.

    The population is cut back after each generation (Kukkonen and Lampinen 2005, section 4). A
    late trial whose parent has been cut joins too.
    """

    def compete(self, run: Run, batch: Batch, values: Floats) -> tuple[Floats, Bools]:
        assert batch.responses is not None
        objectives, violations = judged(batch.responses, values)
        rows, seated = run.population.find(batch.tags["seat"])
        rows = rows * seated
        parents, rivals = self.objectives[rows], run.population.values[rows]
        feasible, told = (violations == 0) & (rivals == 0), violations < np.inf
        no_worse = np.where(feasible, (objectives <= parents).all(axis=1), violations <= rivals)
        replaces = told & seated & no_worse
        joins = told & ~replaces & (~seated | feasible & (objectives < parents).any(axis=1))
        run.population.put(rows[replaces], batch.points[replaces], violations[replaces])
        self.objectives[rows[replaces]] = objectives[replaces]
        self._add(run, batch.points[joins], objectives[joins], violations[joins])
        return rivals, replaces | joins

    def learn(self, generation: Generation, run: Run) -> None:
        self._prune(run)
