"""How many points a step proposes, and how early the next step begins.

A point that is proposed early lacks the latest results, which costs evaluations. So a study is
normally advanced only once an Ask has found nothing. Only when results come about as fast as steps
are taken does it keep a few trials in reserve, as many as are asked for during a step.
"""

import math

from evotell_store.worker_store import Demand

_SMOOTHING = 0.2
_RARE = (
    0.3  # results during a step. With fewer, a reserve costs more evaluations than it saves time
)
_MOST_RESERVE = 1 / 8  # of the evaluators. Twice as many were seen to cost a sixth more evaluations
_LEAST_PATIENCE, _MOST_PATIENCE = 0.025, 0.25  # seconds


class Pacing:
    def __init__(self) -> None:
        self._step_seconds = 0.0

    def note_step(self, seconds: float) -> None:
        weight = _SMOOTHING if self._step_seconds else 1
        self._step_seconds += weight * (seconds - self._step_seconds)

    def reserve(self, demand: Demand) -> int:
        """The next step falls due when fewer trials than this are ready."""
        # One program that asks and tells in turn must get the same points for the same seed.
        if not (demand.concurrent and demand.evaluation_seconds):
            return 0
        evaluators = demand.running + demand.waiting
        results = evaluators * self._step_seconds / demand.evaluation_seconds
        most = math.floor(_MOST_RESERVE * evaluators)
        return min(math.ceil(2 * results), most) if results > _RARE else 0

    def wanted(self, demand: Demand) -> int:
        """The points for this step."""
        return max(1, demand.waiting + self.reserve(demand) - demand.ready)

    def patience(self, demand: Demand) -> float:
        """The seconds after which a step hands over the points that it has."""
        share = 0.01 * demand.evaluation_seconds or _MOST_PATIENCE
        return min(max(share, _LEAST_PATIENCE), _MOST_PATIENCE)
