"""The share of targets beside `l-shade`'s, on objectives with the flaws of real ones."""

import importlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.auto.bench import Bench
from benchmarks.auto.meter import TARGETS
from benchmarks.reproduction.comparisons import table
from evotell import Optimizer
from evotell_engine.arrays import Floats

DIMENSION, BUDGET = 10, 3000
FUNCTIONS = (
    1,
    3,
    8,
    10,
    13,
    15,
)  # sphere, Rastrigin, Rosenbrock, ellipsoid, ridge, rotated Rastrigin
INSTANCES = range(11, 16)


@dataclass(frozen=True)
class Case:
    errors: Callable[[Floats], Floats]
    optimum: Floats
    lower: Floats
    upper: Floats
    noise: float = 0  # in what is told, not in what is scored


def noisy(case: Case, rng: Generator) -> Case:
    return replace(case, noise=0.01)


def terraced(case: Case, rng: Generator) -> Case:
    best = case.optimum
    return replace(case, errors=lambda x: case.errors(best + np.round(4 * (x - best)) / 4))


def failing(case: Case, rng: Generator) -> Case:
    """A slab that begins half a unit from the optimum, and wraps around the box."""
    start = case.optimum[0] + 0.5
    return replace(
        case, errors=lambda x: np.where((x[:, 0] - start) % 10 < 10 / 3, np.nan, case.errors(x))
    )


def penalised(case: Case, rng: Generator) -> Case:
    """Beyond a plane through the optimum."""
    normal = rng.standard_normal(DIMENSION)
    return replace(
        case, errors=lambda x: np.where((x - case.optimum) @ normal > 0, 1e30, case.errors(x))
    )


def cornered(case: Case, rng: Generator) -> Case:
    above = rng.random(DIMENSION) < 0.5
    return replace(case, lower=case.optimum - 5 * ~above, upper=case.optimum + 5 * above)


def stretched(case: Case, rng: Generator) -> Case:
    units = rng.permutation(np.logspace(-6, 6, DIMENSION))
    return Case(lambda x: case.errors(x / units), case.optimum * units, -5 * units, 5 * units)


HARDSHIPS = {
    "1% noise": noisy,
    "plateaus": terraced,
    "a third of the box fails": failing,
    "1e30 as a penalty": penalised,
    "optimum in a corner": cornered,
    "scales 1e12 apart": stretched,
}


def report(bench: Bench) -> Iterator[str]:
    names = "auto", "l-shade"
    rows = ([each, *(f"{score(bench, each, name):.3f}" for name in names)] for each in HARDSHIPS)
    yield from table(["Objective", *(f"`{name}`" for name in names)], rows)


def score(bench: Bench, hardship: str, algorithm: str, **options: Any) -> float:
    task = {"hardship": hardship, "algorithm": algorithm, **options}
    tasks = [{"function": f, "instance": i, **task} for f in FUNCTIONS for i in INSTANCES]
    errors = np.array(bench.run(lowest_error, tasks, "hardships"))
    return float((errors[:, None] <= TARGETS).mean())


def lowest_error(
    hardship: str, algorithm: str, function: int, instance: int, **options: Any
) -> float:
    rng = np.random.default_rng([function, instance])
    case = HARDSHIPS[hardship](_plain(function, instance), rng)
    bounds = np.column_stack([case.lower, case.upper]).tolist()
    optimizer = Optimizer(
        bounds, budget=BUDGET, algorithm=algorithm, options=options, seed=instance
    )
    lowest = np.inf
    while not optimizer.finished and lowest > TARGETS[-1]:
        errors = case.errors(optimizer.ask())
        lowest = np.fmin.reduce(errors, initial=lowest)
        optimizer.tell(errors * (1 + case.noise * rng.standard_normal(len(errors))))
    return float(lowest)


def _plain(function: int, instance: int) -> Case:
    problem = importlib.import_module("cocoex").BareProblem("bbob", function, DIMENSION, instance)
    least, edge = problem.best_value(), np.full(DIMENSION, 5.0)
    return Case(lambda x: np.atleast_1d(problem(x)) - least, problem.best_parameter(), -edge, edge)
