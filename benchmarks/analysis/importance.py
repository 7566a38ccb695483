"""Importance beside total Sobol indices that are known in closed form."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import pi, sin

import evotell
from evotell import Optimizer
from evotell_engine.arrays import Floats


def ishigami(x: Floats) -> Any:
    return sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * sin(x[1]) ** 2


_G = np.array([0, 1, 4.5, 9, 99, 99])
_G_PARTS = 1 / (3 * (1 + _G) ** 2)
_SLOPES = np.array([4, -2, 1, 0.5, 0, 0, 0, 0])
_BOWL = np.array([5, 3, 1, 0, 0])
# The function, its bounds and its total Sobol indices.
FUNCTIONS: dict[str, tuple[Callable[[Floats], Any], list[Any], Any]] = {
    "linear": (lambda x: _SLOPES @ x, [(0, 1)] * 8, _SLOPES**2 / (_SLOPES**2).sum()),
    "bowl": (lambda x: _BOWL @ (x - 0.3) ** 2, [(-1, 1)] * 5, _BOWL**2 / (_BOWL**2).sum()),
    "Ishigami": (ishigami, [(-pi, pi)] * 4, [0.5576, 0.4424, 0.2437, 0]),
    "Sobol's g": (
        lambda x: np.prod((np.abs(4 * x - 2) + _G) / (1 + _G)),
        [(0, 1)] * 6,
        _G_PARTS / (1 + _G_PARTS) * np.prod(1 + _G_PARTS) / (np.prod(1 + _G_PARTS) - 1),
    ),
    "noise": (lambda x: np.random.default_rng(abs(hash(tuple(x)))).normal(), [(0, 1)] * 3, 0),
}


def importance_case(name: str, seed: int, budget: int, points: str) -> dict[str, Any]:
    function, bounds, true = FUNCTIONS[name]
    search: Any = Optimizer(bounds, budget=budget, seed=seed)
    if points == "random":
        rows = np.random.default_rng(seed).uniform(*np.transpose(bounds), (budget, len(bounds)))
        search.add(rows, list(map(function, rows)))
    else:
        search = evotell.minimize(function, bounds, budget=budget, seed=seed)
    start, found = time.process_time(), search.importance()
    shares = [found.shares[key] for key in sorted(found.shares)]
    errors = [float(np.abs(np.subtract(shares, true)).max())] if shares else []
    seconds = time.process_time() - start
    return {"seconds": seconds, "wanted": 1, "errors": errors, "warnings": [found.reason]}
