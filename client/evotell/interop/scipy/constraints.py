"""SciPy's constraint objects, as checks that cost no evaluation."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import issparse

from evotell.interop.scipy.problem import Box
from evotell.minimizing import minimize
from evotell_engine.arrays import Bools, Floats
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.output import Output

# Floating point seldom meets an equality exactly. This is relative to its value, if that is over 1.
EQUALITY_TOLERANCE = 1e-9
_SAMPLES = 200
_SEARCHED = 300  # points for each parameter, if no sample meets the constraints


class Constraint:
    """One of SciPy's objects: `lower <= values(points) <= upper`, in each column."""

    def __init__(self, given: Any, probe: Floats, vectorized: bool) -> None:
        self.matrix: Floats | None = None
        self._function: Callable[[Floats], Any] = np.asarray
        self._vectorized = vectorized
        if isinstance(given, NonlinearConstraint):
            self._function = given.fun
        elif isinstance(given, LinearConstraint):
            dense = given.A.toarray() if issparse(given.A) else given.A
            self.matrix = np.array(dense, dtype=float, ndmin=2)
        elif not isinstance(given, Bounds):
            raise InvalidArgument(
                "`constraint` of an unknown type is passed: each must be a NonlinearConstraint, "
                f"a LinearConstraint or Bounds; got {type(given).__name__}"
            )
        count = np.size(self._function(probe.copy())) if self.matrix is None else len(self.matrix)
        self.lower, self.upper = (
            np.broadcast_to(np.asarray(limit, dtype=float), count) for limit in (given.lb, given.ub)
        )
        self.equal: Bools = self.lower == self.upper
        self.tolerance = np.where(self.equal, EQUALITY_TOLERANCE * abs(self.lower).clip(1), 0.0)

    def values(self, points: Floats) -> Floats:
        if self.matrix is not None:
            # Point by point, as the user would check it: a product of matrices may round otherwise.
            return np.array([self.matrix @ point for point in points]).reshape(len(points), -1)
        if self._vectorized:
            values = np.atleast_2d(self._function(points.T.copy())).T
            if len(points) == 1:
                values = values.reshape(1, -1)
        else:
            values = np.array([np.ravel(self._function(point)) for point in points.copy()])
        if values.shape != (len(points), len(self.lower)):
            raise RuntimeError(
                "An array returned from a Constraint has the wrong shape: it must be (M,), or with "
                f"`vectorized` (M, S), for {len(self.lower)} values at {len(points)} points"
            )
        return values.astype(float)

    def excess(self, points: Floats) -> Floats:
        """How far each value lies beyond its limits, or 0."""
        values = self.values(points)
        with np.errstate(invalid="ignore"):
            beyond = np.fmax(self.lower - values, values - self.upper).clip(0)
        return np.where(np.isnan(values), np.inf, beyond)

    def sides(self, points: Floats) -> Floats:
        """At most 0 where met: a column for each finite limit, but for linear equalities."""
        values, checked = self.values(points), ~self.equal | (self.matrix is None)
        low, high = checked & np.isfinite(self.lower), checked & np.isfinite(self.upper)
        below = (self.lower - self.tolerance)[low] - values[:, low]
        return np.hstack((below, values[:, high] - (self.upper + self.tolerance)[high]))


class Constraints:
    """All of a call's constraint objects."""

    def __init__(self, given: Any, probe: Floats, vectorized: bool) -> None:
        listed = given if hasattr(given, "__len__") and not isinstance(given, dict) else [given]
        self.given = given
        self._items = [Constraint(item, probe, vectorized) for item in listed]

    def __bool__(self) -> bool:
        return bool(self._items)

    def rules(self) -> list[str]:
        """The linear equalities, each of which takes a dimension out of the search."""
        return [
            " + ".join(f"{factor!r} * x{i}" for i, factor in enumerate(row.tolist()) if factor)
            + f" == {float(total)!r}"
            for item in self._items
            if item.matrix is not None
            for row, total in zip(item.matrix[item.equal], item.lower[item.equal], strict=True)
            if row.any()
        ]

    def sides(self, points: Floats) -> Floats:
        """The other constraints: a row for each point, at most 0 where they are met."""
        return np.hstack([item.sides(points) for item in self._items])

    def violations(self, points: Floats) -> Floats:
        """For each point, the sum of what lies beyond the limits. 0 if it meets them all."""
        total = np.zeros(len(points))
        for item in self._items if len(points) else ():
            total += (item.excess(points) - item.tolerance).clip(0).sum(axis=1)
        return total

    def nearest(self, box: Box, seed: int | None, guesses: Floats) -> Floats:
        """A point that meets them all, or else the one that comes closest. `func` is not called."""
        rng = np.random.default_rng(seed)
        samples = box.nearest(rng.uniform(box.lower, box.upper, (_SAMPLES, len(box))))
        points = np.vstack([guesses, box.centre, samples])
        violations = self.violations(points)
        if violations.min() == 0:
            return np.asarray(points[violations.argmin()])
        count = self.sides(points[:1]).shape[1]
        outputs = {"sides": Output(max=0, size=count)} if count else {"sides": Output(max=0)}

        def sides(params: dict[str, float]) -> dict[str, Any]:
            return {
                "sides": self.sides(np.array([list(params.values())], float))[0] if count else 0
            }

        budget, best = _SEARCHED * len(box), points[violations.argmin()]
        with suppress(InvalidArgument):  # equalities that nothing can meet
            found = minimize(
                sides, box.space, budget=budget, seed=seed, outputs=outputs, rules=self.rules()
            ).x
            if np.isfinite(found).all() and self.violations(found[None])[0] < violations.min():
                best = found
        return np.asarray(best)

    def report(self, point: Floats) -> dict[str, Any]:
        """The keys that SciPy adds to the result of a constrained run."""
        if not self:
            return {}
        excess = [item.excess(point[None])[0] for item in self._items]
        most = np.concatenate(excess).max(initial=0.0)
        return {"constr": excess, "constr_violation": most, "maxcv": most}
