"""What the algorithm reported in each generation, thinned to a bounded size."""

import math

import numpy as np

from evotell_engine.algorithm import Report, State
from evotell_engine.arrays import Floats

MAX_ROWS = 256


class Trace:
    """Keeps every `stride`-th report and the latest. When it is full, the stride doubles."""

    def __init__(self) -> None:
        self._names = ["evaluations"]
        self._rows: Floats = np.empty((0, 1))
        self._stride = 1
        self.count = 0
        self.latest: Report = {}

    def record(self, report: Report, evaluations: int) -> None:
        self.latest = {**report, "evaluations": evaluations}
        if self.count % self._stride == 0:
            self._names, self._rows = self._with_latest()
            if len(self._rows) == MAX_ROWS:
                self._rows, self._stride = self._rows[::2], self._stride * 2
        self.count += 1

    def columns(self) -> dict[str, list[float]]:
        """Columns of equal length, with NaN where a report lacked the quantity."""
        latest_is_kept = self.count == 0 or (self.count - 1) % self._stride == 0
        names, rows = (self._names, self._rows) if latest_is_kept else self._with_latest()
        return dict(zip(names, rows.T.tolist(), strict=True))

    def save(self) -> State:
        return {
            "names": self._names,
            "rows": self._rows,
            "stride": self._stride,
            "count": self.count,
            "latest": self.latest,
        }

    def load(self, state: State) -> None:
        self._names, self._rows, self.latest = state["names"], state["rows"], state["latest"]
        self._stride, self.count = state["stride"], state["count"]

    def _with_latest(self) -> tuple[list[str], Floats]:
        names = self._names + [name for name in self.latest if name not in self._names]
        rows = np.empty((len(self._rows) + 1, len(names)))
        rows[:, len(self._names) :] = np.nan
        rows[:-1, : len(self._names)] = self._rows
        rows[-1] = [self.latest.get(name, math.nan) for name in names]
        return names, rows
