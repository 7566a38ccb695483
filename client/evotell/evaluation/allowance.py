"""How many trials an evaluator may still take, and for how long."""

import math
import sys
import threading
import time

from evotell_engine.checks import finite_number, whole_number
from evotell_engine.errors import InvalidArgument


class Allowance:
    """Shared by the jobs of one run. The time counts from now."""

    def __init__(self, trials: int | None = None, seconds: float | None = None) -> None:
        most = sys.maxsize
        self._left = most if trials is None else whole_number(trials, "n_trials", 0, most)
        if seconds not in (None, math.inf) and finite_number(seconds, "timeout") < 0:
            raise InvalidArgument(f"timeout must be 0 or more seconds, got {seconds}")
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._lock = threading.Lock()

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self._deadline

    def reserve(self, wanted: int) -> int:
        with self._lock:
            granted = 0 if self.expired else min(wanted, self._left)
            self._left -= granted
            return granted

    def give_back(self, count: int) -> None:
        with self._lock:
            self._left += count

    def end(self) -> None:
        self._deadline = -math.inf
