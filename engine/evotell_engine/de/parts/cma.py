"""The formulas of CMA-ES (Hansen 2016, table 1) that `auto` and the hybrid variants share."""

import math
from dataclasses import dataclass

import numpy as np

from evotell_engine.arrays import Floats


def sample_size(dimension: int) -> int:
    """The usual number of points in a generation (lambda)."""
    return 4 + math.floor(3 * math.log(dimension))


def log_ranks(count: int, pivot: float) -> Floats:
    """For the `count` best points, falling with the logarithm of the rank to 0 at `pivot` + 1/2."""
    return math.log(pivot + 0.5) - np.log(np.arange(1, count + 1))


def cumulate(path: Floats, step: Floats | float, rate: float, mass: float = 1) -> Floats:
    """An evolution path after one more step, which is the weighted mean of `mass` points."""
    return (1 - rate) * path + math.sqrt(rate * (2 - rate) * mass) * step


@dataclass(frozen=True)
class LearningRates:
    """All but c_mu, on which the editions of CMA-ES disagree."""

    path: float  # c_c
    step_path: float  # c_sigma
    rank_one: float  # c_1
    damping: float  # d_sigma


def learning_rates(dimension: int, mass: float) -> LearningRates:
    step_path = (mass + 2) / (dimension + mass + 5)
    return LearningRates(
        path=(4 + mass / dimension) / (dimension + 4 + 2 * mass / dimension),
        step_path=step_path,
        rank_one=2 / ((dimension + 1.3) ** 2 + mass),
        damping=1 + step_path + 2 * max(0, math.sqrt((mass - 1) / (dimension + 1)) - 1),
    )
