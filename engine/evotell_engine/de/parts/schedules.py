"""Quantities that follow the share of the budget spent."""

import math
from collections.abc import Mapping
from dataclasses import dataclass


def nearest(value: float) -> int:
    """Round halves up, as the papers do. Python's `round` takes them to the even neighbour."""
    return math.floor(value + 0.5)


@dataclass(frozen=True)
class Steps:
    """`values[t]` while the progress is below t, for the first such t, and then `final`."""

    values: Mapping[float, float]
    final: float

    def __call__(self, progress: float) -> float:
        return next((value for end, value in self.values.items() if progress < end), self.final)
