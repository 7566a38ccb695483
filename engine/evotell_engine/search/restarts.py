"""When a search gives its remaining budget to a new run of the algorithm, and how that begins.

An ordinary study never restarts: it is the published algorithm. Restarts are for what the papers
do not foresee: a raised budget, points from the user, constraints and a wholly discrete space.
"""

import math

import numpy as np

from evotell_engine.algorithm import Context, Options, State
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.search.coordinates import Coordinates
from evotell_engine.search.incumbents import Milestones
from evotell_engine.search.run import Leg
from evotell_engine.search.stall import is_below

LEAST_POPULATION = 10
OUTGROWN = 4  # a run makes way for one whose population would be this many times larger


class Restarts:
    def __init__(self, definition: Definition, box: Coordinates, rng: np.random.Generator) -> None:
        self.allowed = False
        self.milestones = Milestones()
        self._recipe, self._options = definition.recipe, definition.options
        self._box, self._rng = box, rng
        self._inherited = math.inf  # the best score that the present leg was seeded with

    def first_leg(self, budget: int) -> Leg:
        return Leg(self._recipe, self._context(budget, self._rng), self._options)

    def stored_leg(self, state: State) -> Leg:
        return Leg.load(self._recipe, self._context(0, self._rng), state)

    def next_leg(self, budget: int) -> Leg:
        """A run seeded with the milestones, unless the last one was and got no further."""
        options, population = self._plan(budget)
        leg = Leg(self._recipe, self._context(budget, self._rng), options)
        if self._inherited == math.inf or is_below(self.milestones.best, self._inherited):
            # The rest is sampled anew, since the milestones may all agree in some parameter.
            leg.adopt(*self.milestones.latest(max(1, population // 2)))
            self._inherited = self.milestones.best
        else:
            self._inherited = math.inf
        return leg

    def outgrown(self, leg: Leg, budget: int) -> bool:
        """Whether the leg has shrunk too far to make good use of this many more evaluations."""
        return leg.population is not None and leg.population * OUTGROWN <= self._plan(budget)[1]

    def save(self) -> State:
        milestones = self.milestones.save()
        return {"allowed": self.allowed, "inherited": self._inherited, "milestones": milestones}

    def load(self, state: State) -> None:
        self.allowed, self._inherited = state["allowed"], state["inherited"]
        self.milestones.load(state["milestones"])

    def _plan(self, budget: int) -> tuple[Options, int]:
        """The options of a new run, and the size of its first population."""
        # Only the algorithm knows its size, and a first batch drawn on the side shows it.
        probe = self._recipe.start(self._context(budget, np.random.default_rng(0)), self._options)
        usual = len(probe.propose(budget))
        # A paper's size suits a long run from nothing; this one has a head start and less time.
        affordable = max(LEAST_POPULATION, math.isqrt(budget) // 2)
        if affordable >= usual and usual < budget:
            return self._options, usual
        options = {**self._options, "population": affordable}
        try:
            self._recipe.check(options, len(self._box.lower), budget)
        except InvalidArgument:  # its strategies need more members
            return self._options, usual
        return options, affordable

    def _context(self, budget: int, rng: np.random.Generator) -> Context:
        return Context(self._box.lower, self._box.upper, budget, rng)
