"""The last local search, which calls the function only within the bounds."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from evotell.interop.scipy.solver import Solver
from evotell_engine.arrays import Floats
from evotell_engine.errors import InvalidArgument

_CONSTRAINED_EVALUATIONS = 40  # for each parameter, in each round
_CONSTRAINED_ROUNDS = 3


class _OutOfBudget(Exception):
    pass


def polished(solver: Solver, method: Any, *, classic: bool, converged: bool) -> dict[str, Any]:
    """Betters the population if it can. Gives the keys to add to the result."""
    if solver.box.whole.all():
        return {}
    if callable(method) or classic or not solver.constraints:
        scipys = "trust-constr" if solver.constraints else "L-BFGS-B"
        function = method if callable(method) else partial(minimize, method=scipys)
        return _by_function(solver, function) if np.isfinite(solver.population.best) else {}
    # SciPy's solvers evaluate points that break constraints. `auto` does not, but has no more to
    # add where it has converged itself.
    for _ in range(0 if converged else _CONSTRAINED_ROUNDS):
        left, before = solver.budget - solver.objective.evaluations, solver.population.best
        if (count := min(_CONSTRAINED_EVALUATIONS * len(solver.box), left)) > 0:
            deque(solver.start(count, "auto").evaluate(count), 0)
        if not before - solver.population.best > 1e-10 * abs(solver.population.best):
            break
    return {}


def _by_function(solver: Solver, method: Callable[..., Any]) -> dict[str, Any]:
    box, population = solver.box, solver.population
    start, before = population.points[0].copy(), population.best
    lower, upper = np.where(box.whole, start, box.lower), np.where(box.whole, start, box.upper)

    def offer(point: Floats, value: float) -> None:
        if value < population.best and solver.constraints.violations(point[None])[0] == 0:
            population.offer(point[None], np.array([value]))

    # SciPy leaves it to the user's function to pass `args` on, and the objective has them already.
    def objective(x: Floats, *_: Any) -> float:
        point = np.clip(x, lower, upper)
        if (point == start).all():
            return before
        if solver.objective.evaluations >= solver.budget:
            raise _OutOfBudget
        value = float(solver.objective(point[None])[0])
        offer(point, value)
        return value

    with suppress(_OutOfBudget):
        result = method(
            objective,
            start.copy(),
            bounds=Bounds(lower, upper),
            constraints=solver.constraints.given,
        )
        if not isinstance(result, OptimizeResult):
            raise InvalidArgument(
                "The result from a user defined polishing function should return an "
                f"OptimizeResult; got {type(result).__name__}"
            )
        point = np.asarray(result.x, dtype=float)
        if result.success and (point == point.clip(lower, upper)).all():
            offer(point, float(result.fun))
        if result.success or population.best < before:
            return {"jac": result.get("jac")}
    return {}
