"""The averages by which successful parameters are remembered."""

import math
from dataclasses import dataclass

import numpy as np

from evotell_engine.arrays import Floats


def gain_weights(gains: Floats) -> Floats:
    """Gains scaled to sum to 1. Infinite gains share all the weight; ties alone get none."""
    total = float(gains.sum())
    if total == math.inf:
        largest = gains.max()
        gains = (gains == largest).astype(np.float64) if largest == math.inf else gains / largest
        total = float(gains.sum())
    return gains / total if total else gains


def lehmer_mean(values: Floats) -> float:
    """Sum of squares over sum, of positive values (Zhang and Sanderson 2009).

    Leans towards large F, offsetting selection's taste for short steps.
    """
    return float(values @ values / values.sum())


@dataclass(frozen=True)
class Lehmer:
    """sum(w * x**power) / sum(w * x**(power - gap)) (Stanovov, Akhmedova and Semenkin 2022).

    The defaults give the weighted Lehmer mean, and a power of 1 the weighted arithmetic mean.
    """

    power: float = 2
    gap: float = 1
    drift: float = 0  # added to the power over the whole run
    fallback: float | None = None  # the result when the denominator vanishes

    def __call__(self, values: Floats, weights: Floats, progress: float = 0) -> float | None:
        power = self.power + self.drift * progress
        if power < self.gap and not values.all():
            return 0.0  # a zero makes the denominator infinite
        terms = weights * values ** (power - self.gap)
        denominator = float(terms.sum())
        if denominator <= 1e-6:
            return self.fallback
        return float(terms @ values**self.gap) / denominator
