"""Reports of where the evaluations go."""

from dataclasses import dataclass, field

import numpy as np

from evotell_engine.algorithm import Batch, Report, Stateful
from evotell_engine.arrays import Ints
from evotell_engine.auto.methods import NAMES


@dataclass
class Shares(Stateful):
    """Counts results by the method that proposed them."""

    counts: Ints = field(init=False, default_factory=lambda: np.zeros(len(NAMES), np.int64))

    @property
    def local(self) -> int:
        """Results of the local searches, which have no generations of their own."""
        return int(self.counts[-3:].sum())

    def count(self, batch: Batch) -> None:
        self.counts = self.counts + np.bincount(batch.tags["method"], minlength=len(NAMES))

    def close(self) -> Report:
        shares, self.counts = self.counts / max(1, self.counts.sum()), np.zeros_like(self.counts)
        return {f"share:{name}": share for name, share in zip(NAMES, shares.tolist(), strict=True)}
