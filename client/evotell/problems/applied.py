"""Two applied problems whose minimum is 0: linear equations, and a Chebyshev polynomial fit."""

from typing import Literal

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.results.output import Output

# The instance of Eshelman, Mathias and Schaffer, as Herrera and Lozano (2000) use it.
_MATRIX = np.array(
    [
        [5, 4, 5, 2, 9, 5, 4, 2, 3, 1],
        [9, 7, 1, 1, 7, 2, 2, 6, 6, 9],
        [3, 1, 8, 6, 9, 7, 4, 2, 1, 6],
        [8, 3, 7, 3, 7, 5, 3, 9, 9, 5],
        [9, 5, 1, 6, 3, 4, 2, 3, 3, 9],
        [1, 2, 3, 1, 7, 6, 6, 3, 3, 3],
        [1, 5, 7, 8, 1, 4, 7, 8, 4, 8],
        [9, 3, 8, 6, 3, 4, 7, 1, 8, 1],
        [8, 2, 8, 5, 3, 8, 7, 2, 7, 5],
        [2, 1, 2, 2, 9, 8, 7, 4, 4, 1],
    ],
    dtype=float,
)
_RIGHT_SIDE = np.array([40, 50, 47, 59, 45, 35, 53, 50, 55, 40], dtype=float)

# By dimension. The height is T(1.2) rounded down, so that the Chebyshev polynomial T scores 0,
# and the bound is wide enough for all of T's coefficients.
CHEBYSHEV_HEIGHTS = {9: 72.66066, 17: 10558.145}
CHEBYSHEV_BOUNDS = {9: 2.0**9, 17: 2.0**18}


def equation_residuals(x: Floats) -> Floats:
    """(n, 10). The only solution is all ones."""
    # Not a matrix product, whose rounding would depend on the size of the batch.
    return np.asarray((x[:, None, :] * _MATRIX).sum(axis=2) - _RIGHT_SIDE)


def linear_equations(x: Floats) -> Floats:
    return np.asarray(np.abs(equation_residuals(x)).sum(axis=1))


def equation_outputs(loss: Literal["squares", "absolute"] = "absolute") -> dict[str, Output]:
    return {"residuals": Output(fit=[0.0] * len(_RIGHT_SIDE), loss=loss)}


def chebyshev_values(x: Floats) -> dict[str, Floats]:
    """A polynomial on [-1, 1] and at ±1.2. `x` holds the coefficients, highest power first."""
    steps = 32 * x.shape[1]
    inside = _polynomial(x, -1 + 2 * np.arange(steps + 1) / steps)
    return {"inside": inside, "ends": _polynomial(x, np.array([-1.2, 1.2]))}


def chebyshev(x: Floats) -> Floats:
    """How far it leaves [-1, 1], and falls short of T at the ends (Price, Storn, Lampinen 2005)."""
    values = chebyshev_values(x)
    excess = np.maximum(np.abs(values["inside"]) - 1, 0)
    shortfall = np.maximum(CHEBYSHEV_HEIGHTS[x.shape[1]] - values["ends"], 0)
    return np.asarray((excess**2).sum(axis=1) + (shortfall**2).sum(axis=1))


def chebyshev_outputs(dimension: int) -> dict[str, Output]:
    """The same problem as limits alone."""
    return {
        "inside": Output(min=-1, max=1, size=32 * dimension + 1),
        "ends": Output(min=CHEBYSHEV_HEIGHTS[dimension], size=2),
    }


def _polynomial(coefficients: Floats, t: Floats) -> Floats:
    """Horner's rule: (n, D) coefficients at m places give (n, m) values."""
    values = np.zeros((len(coefficients), len(t)))
    for column in coefficients.T:
        values *= t
        values += column[:, None]
    return values
