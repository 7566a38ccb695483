"""What the lead's searchers have shown of the objective."""

import math
from dataclasses import dataclass, field

import numpy as np

from evotell_engine.algorithm import Stateful
from evotell_engine.arrays import Floats
from evotell_engine.auto.local.descent import Descent
from evotell_engine.auto.searcher import Searcher
from evotell_engine.auto.separability import SeparabilityTest

WALL = 0.1  # the least height of a wall, as a share of the way from a typical value to the best
ROUNDING = 1e-6  # of a descent's gains: a leap below this is where any descent ends


@dataclass
class LandscapeFeatures(Stateful):
    typical: float = field(init=False, default=math.inf)  # a value, as the first points have it
    descents: int = field(init=False, default=0)  # that have ended
    smooth: bool = field(init=False, default=True)  # enough for restarts to be worth their cost
    walled: bool = field(init=False, default=False)  # by constraints, penalties or failures

    def note(self, finished: Searcher | None) -> None:
        if isinstance(finished, SeparabilityTest):
            self.note_samples(finished.values)
        elif isinstance(finished, Descent):
            self._note_descent(finished)

    def note_samples(self, values: Floats) -> None:
        if len(finite := np.sort(values[values < math.inf])):
            self.typical = float(finite[len(finite) // 2])

    def _note_descent(self, descent: Descent) -> None:
        # Later descents start where evolution has converged, so their failure says nothing.
        if not self.descents:
            stopped = descent.wall > ROUNDING * descent.gained
            self.smooth = not stopped and descent.curvature.updates >= 2
        self.walled |= descent.wall > WALL * max(0, self.typical - descent.value)
        self.descents += 1
