"""Other optimizers, with their defaults. None plans by its budget, so one run serves for all."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from benchmarks.front.problems import Problem
from evotell_engine.arrays import Floats
from evotell_engine.de.parts.decomposition import spread_weights


def random_search(problem: Problem, budget: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    problem(rng.uniform(problem.lower, problem.upper, (budget, problem.dimension)))


def pymoo(module: str, name: str, size: int, problem: Problem, budget: int, seed: int) -> None:
    from pymoo.core.problem import Problem as Base
    from pymoo.optimize import minimize

    class Wrapped(Base):  # type: ignore[misc]
        def _evaluate(self, points: Floats, out: dict[str, Floats]) -> None:
            out["F"], limits = problem(points)
            if problem.constraints:
                out["G"] = limits

    kind = getattr(import_module(f"pymoo.algorithms.moo.{module}"), name)
    weights = spread_weights(size, problem.objectives)
    algorithm = kind(weights) if module == "moead" else kind(pop_size=size)
    counts = problem.dimension, problem.objectives, problem.constraints
    wrapped = Wrapped(*counts, xl=problem.lower, xu=problem.upper)
    minimize(wrapped, algorithm, ("n_eval", budget), seed=seed, copy_algorithm=False)


def optuna(sampler: str, problem: Problem, budget: int, seed: int) -> None:
    library = import_module("optuna")
    library.logging.set_verbosity(library.logging.ERROR)

    def objective(trial: Any) -> list[float]:
        bounds = enumerate(zip(problem.lower, problem.upper, strict=True))
        values, limits = problem([trial.suggest_float(f"x{j}", *ends) for j, ends in bounds])
        for index, limit in enumerate(limits[0]):
            trial.set_constraint(f"g{index}", float(limit))
        return list(values[0])

    study = library.create_study(
        directions=["minimize"] * problem.objectives,
        sampler=getattr(library.samplers, sampler)(seed=seed),
    )
    study.optimize(objective, budget)


PEERS: dict[str, Callable[[Problem, int, int], None]] = {
    "random": random_search,
    "pymoo NSGA-II": partial(pymoo, "nsga2", "NSGA2", 100),
    "pymoo NSGA-II, 20": partial(pymoo, "nsga2", "NSGA2", 20),
    "pymoo SMS-EMOA, 20": partial(pymoo, "sms", "SMSEMOA", 20),
    "pymoo GDE3": partial(pymoo, "gde3", "GDE3", 100),
    "pymoo MOEA/D": partial(pymoo, "moead", "MOEAD", 100),
    "Optuna TPE": partial(optuna, "TPESampler"),
    "Optuna GP": partial(optuna, "GPSampler"),
}
