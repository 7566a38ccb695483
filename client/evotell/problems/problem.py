"""A test problem: an objective with its bounds and its best known value."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evotell_engine.arrays import Floats
from evotell_engine.checks import float_array
from evotell_engine.errors import InvalidArgument


@dataclass(frozen=True)
class Problem:
    """A test function to minimize. Call it with one point, or with an (n, D) array of points.

    It returns the value, or `(value, constraints)` if it has constraints, as `minimize` expects.

    Attributes:
        name: The problem's name.
        bounds: Its parameters, ready to pass to `minimize` or `create_study`.
        function: The formula itself. It takes an (n, D) array and returns n values, or with
            constraints n rows that each hold the value and then the constraints.
        optimum: The lowest value, or the lowest that is known.
        constraints: How many constraints it has.
    """

    name: str
    bounds: list[Any] = field(repr=False)
    function: Callable[[Floats], Floats] = field(repr=False)
    optimum: float = 0.0
    constraints: int = 0

    @property
    def dimension(self) -> int:
        """The number of parameters."""
        return len(self.bounds)

    def __call__(self, x: ArrayLike) -> Any:
        points = float_array(x, "the coordinates of a point")
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InvalidArgument(
                f"{self.name} takes points of {self.dimension} numbers, got shape {points.shape}"
            )
        # In rows, so that a point has the same value alone as in any batch, to the last digit.
        found = self.function(np.ascontiguousarray(np.atleast_2d(points)))
        if points.ndim == 1:
            return (float(found[0, 0]), found[0, 1:]) if self.constraints else float(found[0])
        return (found[:, 0], found[:, 1:]) if self.constraints else found
