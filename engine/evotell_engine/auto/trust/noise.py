"""Finds out whether rounding, a solver's jitter or chance has become what steps fail on."""

from dataclasses import dataclass, field

import numpy as np

from evotell_engine.algorithm import Stateful
from evotell_engine.arrays import Floats
from evotell_engine.auto.trust.local_fit import LocalFit

MISSES = 3  # in a row, before a test
HAIR = 1e-10  # of the cube
DROWNED = 10  # the least ratio of the differences nearby to the noise


@dataclass
class NoiseTest(Stateful):
    """It evaluates a twin of the centre, a hair's breadth away. Rounding shows as a tie."""

    settled: bool  # that there is nothing to find
    exact: bool = field(init=False, default=False)
    misses: int = field(init=False, default=0)
    found: bool = field(init=False, default=False)

    @property
    def due(self) -> bool:
        return self.misses >= MISSES and not (self.settled or self.exact)

    def count(self, *, missed: bool, gained: bool) -> None:
        self.misses = 0 if gained else self.misses + missed

    def twin(self, centre: Floats) -> Floats:
        self.misses = 0
        return np.where(centre > 0, -HAIR, HAIR)

    def judge(self, outputs: Floats, fit: LocalFit, usable: bool, noisy: bool) -> None:
        values, lengths = (
            fit.columns.value(fit.outputs),
            np.linalg.norm(fit.offsets[fit.nearest], axis=1),
        )
        apart = lengths > 10 * HAIR * len(fit.origin)
        if not (usable and apart.any() and not apart.all()):
            return
        value = float(fit.columns.value(outputs))
        change, differences = np.abs(values[~apart] - value).max(), np.abs(values[apart] - value)
        slope = np.median((differences / np.maximum(lengths[apart], 2e-4))[: 2 * len(fit.origin)])
        self.exact = bool(0 < change < 100 * HAIR * slope) and not noisy
        noise = change or np.diff(np.unique(values)).min(initial=np.inf)
        spread = abs(np.median(values[apart][: 2 * len(fit.origin)]) - value)
        self.found = not self.exact and bool(spread < DROWNED * noise)
