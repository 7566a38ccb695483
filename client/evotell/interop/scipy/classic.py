"""Classic DE with the user's own strategy or constants, which SciPy runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from evotell.interop.scipy.solver import OUT_OF_BUDGET, OUT_OF_ITERATIONS, Ending, Solver
from evotell_engine.errors import InvalidArgument


def classic_search(solver: Solver, maxiter: int, arguments: Mapping[str, Any]) -> Ending:
    """Fills the solver's population. The polish is left out, since SciPy's can leave the bounds."""
    size = solver.population.size
    if solver.budget < size:
        raise InvalidArgument(
            "with strategy, mutation or recombination, the budget must be at least one population "
            f"of {size} points; got {solver.budget}"
        )
    iterations = min(maxiter, solver.budget // size - 1)
    result = differential_evolution(
        solver.objective.func,
        maxiter=iterations,
        polish=False,
        constraints=solver.constraints.given,
        **arguments,
    )
    solver.objective.calls = result.nfev
    solver.objective.evaluations = (
        (result.nit + 1) * size if arguments["vectorized"] else result.nfev
    )
    evaluated = result.population_energies < np.inf
    solver.population.offer(result.population[evaluated], result.population_energies[evaluated])
    solver.fallback = result.x
    cut_short = result.message == OUT_OF_ITERATIONS and iterations < maxiter
    # SciPy's message on broken constraints may not hold after the polish.
    message = OUT_OF_ITERATIONS if "MAXCV" in result.message else result.message
    return Ending(result.nit, OUT_OF_BUDGET if cut_short else message)
