"""Tells when a trust region is no longer worth its evaluations."""

import math
from dataclasses import dataclass, field

from evotell_engine.algorithm import Stateful
from evotell_engine.auto.trust.columns import Columns

PATIENCE = 10  # how many times its latest gains it may lag behind the record
STALL = 1e-7  # of all its gains
TRIFLE = 1e-5
SMALL_RADIUS = 2e-4


@dataclass
class Progress(Stateful):
    dimension: int
    first: float | None = field(init=False, default=None)
    values: list[float] = field(init=False, default_factory=list)  # of the centre, lately
    violations: list[float] = field(init=False, default_factory=list)

    def note(self, value: float, violation: float) -> None:
        most = 12 * self.dimension + 30
        self.first = value if self.first is None else self.first
        self.values, self.violations = (
            [*self.values[-most:], value],
            [*self.violations[-most:], violation],
        )

    def trifle(self, columns: Columns) -> float:
        """A gain that is not worth a second miss, as outputs printed to seven digits hide it."""
        if columns.scalar or self.first is None or self.violations[-1] > 1e-7:
            return 0
        return TRIFLE * min(abs(self.first - self.values[-1]), abs(self.values[-1]))

    def lag(self, record: float) -> float:
        return self.values[-1] - record if self.values and record < math.inf else 0

    def has_ended(self, record: float, radius: float, out: int) -> bool:
        """Results that are out at once teach less, so it looks further back then."""
        window = 4 * self.dimension + 4 + 4 * out
        if len(self.values) <= window or self.first is None:
            return False
        values, violations = self.values[-window - 1 :], self.violations[-window - 1 :]
        recent = max(values) - min(values)
        if min(violations) > 0.9 * violations[0] > 1e-7 and radius < 100 * SMALL_RADIUS:
            return True  # the nearest that it can come to the limits
        stalled = recent <= STALL * abs(self.first - values[-1]) and radius < SMALL_RADIUS
        return stalled or PATIENCE * recent < values[-1] - record
