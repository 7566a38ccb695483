"""Constrained designs and discrete parameters, beside `l-shade` and random search."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.auto.bench import Bench
from benchmarks.reproduction.comparisons import table
from evotell import Categorical, Integer, minimize, problems
from evotell_engine.arrays import Floats

DESIGNS = ("pressure-vessel", "spring", "welded-beam")
PROBLEMS = (*DESIGNS, "half integers", "integers", "choices")
BUDGETS = (100, 500, 2000, 5000)
SOLVERS = ("auto", "l-shade", "random")
SEEDS = range(21, 28)
CLOSE = 1e-4  # the gap at which a run ends


@dataclass(frozen=True)
class Case:
    objective: Callable[[Floats], Any]
    bounds: Any
    optimum: float = 1
    constraints: int = 0


def report(bench: Bench) -> Iterator[str]:
    rows = (_row(bench, name, solver) for name in PROBLEMS for solver in SOLVERS)
    yield from table(
        ["Problem", "Optimizer", *(f"{budget:,} evaluations" for budget in BUDGETS)], rows
    )


def _row(bench: Bench, name: str, solver: str) -> list[str]:
    task = {"name": name, "solver": solver}
    tasks = [{"budget": budget, "seed": seed, **task} for budget in BUDGETS for seed in SEEDS]
    gaps = np.median(np.reshape(bench.run(gap, tasks, "mixed"), (len(BUDGETS), -1)), axis=1)
    cells = (f"{float(f'{each:.2g}'):g}" if each > CLOSE else "0" for each in gaps)
    return [name, solver, *(cell.replace("inf", "infeasible") for cell in cells)]


def gap(solver: str, name: str, budget: int, seed: int) -> float:
    """From the optimum to the best feasible value, as a share of the optimum."""
    case = _case(name, np.random.default_rng([seed, 1]))
    # A first population as large as the budget is a random search.
    algorithm, options = ("de", {"population": budget}) if solver == "random" else (solver, {})
    result = minimize(
        case.objective,
        case.bounds,
        budget=budget,
        algorithm=algorithm,
        options=options,
        seed=seed,
        target=case.optimum * (1 + CLOSE),
        constraints=case.constraints,
        vectorized=True,
    )
    feasible = not case.constraints or np.max(case.objective(result.x[None])[1]) <= 0
    return float(result.fun / case.optimum - 1) if feasible else np.inf


def _case(name: str, rng: np.random.Generator) -> Case:
    if name in DESIGNS:
        problem = problems.get(name)
        return Case(problem, problem.bounds, problem.optimum, problem.constraints)
    if name == "choices":
        return _choices(rng)
    whole = 8 if name == "integers" else 4
    skew = np.linalg.qr(rng.standard_normal((8, 8)))[0] * np.logspace(0, 1, 8)
    best = np.append(rng.integers(0, 21, whole), rng.uniform(0, 20, 8 - whole))
    bounds = [Integer(0, 20)] * whole + [(0, 20)] * (8 - whole)
    return Case(lambda x: 1 + (((x - best) @ skew) ** 2).sum(axis=1), bounds)


def _choices(rng: np.random.Generator) -> Case:
    """Each of three choices has a price, and moves the best values of three reals."""
    prices = rng.permuted(np.tile(np.arange(6.0), (3, 1)), axis=1)
    shifts = rng.uniform(-1, 1, (3, 6, 3))

    def objective(x: Floats) -> Floats:
        chosen = np.arange(3), x[:, :3].astype(int)
        misses = x[:, 3:] - shifts[chosen].sum(axis=1)
        return np.asarray(1 + prices[chosen].sum(axis=1) + (misses**2).sum(axis=1))

    return Case(objective, [Categorical(list("abcdef"))] * 3 + [(-5, 5)] * 3)
