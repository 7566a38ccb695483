"""What the studies optimize: one value, a fit with vectors and a limit, and two objectives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.results.schema import LONG_VECTORS

Result = float | dict[str, Any]

_TIMES = np.linspace(0, 2, LONG_VECTORS + 1)  # so that it is stored apart from its trial


class Problem(NamedTuple):
    dimension: int
    # The second argument is noise, which reaches every number of the result.
    evaluate: Callable[[Floats, float], Result]
    outputs: dict[str, dict[str, Any]] | None = None

    @property
    def parameters(self) -> dict[str, tuple[float, float]]:
        return {f"x{index}": (-5.0, 5.0) for index in range(self.dimension)}


def _value(x: Floats, noise: float) -> float:
    return float(np.sum(x**2 - np.cos(3 * x))) + noise


def _curve(x: Floats) -> Floats:
    return x[0] * np.sin(x[1] * _TIMES) + x[2] * _TIMES + x[3]


def _fit(x: Floats, noise: float) -> Result:
    return {
        "curve": (_curve(x) + noise).tolist(),
        "ends": (x[:2] + noise).tolist(),
        "seconds": 1 + noise,
    }


def _trade_off(x: Floats, noise: float) -> Result:
    return {
        "cost": float(x @ x) + noise,
        "gain": -float((x - 2) @ (x - 2)) + noise,
        "load": float(x[0] + x[1]) + noise,
        "shape": (x + noise).tolist(),
    }


VALUE, LARGER_VALUE = Problem(4, _value), Problem(8, _value)
FIT = Problem(
    4,
    _fit,
    {
        "curve": {"fit": _curve(np.array([2.0, 3.0, -1.0, 0.5])).tolist()},
        "ends": {"size": 2, "max": 2.5},
        "seconds": {},
    },
)
TRADE_OFF = Problem(
    4,
    _trade_off,
    {
        "cost": {"goal": "minimize"},
        "gain": {"goal": "maximize"},
        "load": {"max": 3},
        "shape": {"size": 4},
    },
)
