"""How many trials a lone job takes in one call, when a call costs more than an evaluation.

The job gets the same points as one at a time, since a study has its whole batch ready anyway. With
other evaluators at work it takes one, or the trials that it holds would miss their results.
"""

from evotell.trial import Trial

SIZE = 8
STREAK = 100  # quick evaluations in a row, with no trial going to another evaluator
QUICK_SECONDS = 0.001
SLOW_SECONDS = 0.1  # after one evaluation like this, trials are never taken ahead again


class Chunks:
    def __init__(self, *, allowed: bool) -> None:
        self.allowed = allowed
        self._streak = self._next_number = 0

    @property
    def size(self) -> int:
        return SIZE if self.allowed and self._streak >= STREAK else 1

    def note(self, trial: Trial, seconds: float) -> None:
        in_a_row = seconds < QUICK_SECONDS and trial.number == self._next_number
        self._streak, self._next_number = (self._streak + 1) * in_a_row, trial.number + 1
        self.allowed &= seconds < SLOW_SECONDS
