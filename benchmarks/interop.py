"""`differential_evolution` beside SciPy's, and `OptunaSampler` beside `auto` itself."""

import argparse
import importlib
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

import evotell
from benchmarks import runs
from benchmarks.auto.meter import TARGETS
from evotell_engine.arrays import Floats

SEEDS = range(1, 6)
DIMENSION, BUDGET = 5, 500


def ackley(x: Floats) -> Any:
    waves = np.cos(2 * np.pi * x).mean(axis=0)
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt((x**2).mean(axis=0))) - np.exp(waves)


# Those of SciPy's docstring. Ackley's optimum is the centre, so it is also tried in another box.
EXAMPLES: dict[str, dict[str, Any]] = {
    "Rosenbrock, D = 5": {"func": optimize.rosen, "bounds": [(0, 2)] * 5},
    "the same, in a shifted box": {"func": optimize.rosen, "bounds": [(-0.7, 1.9)] * 5},
    "the same, deferred": {"func": optimize.rosen, "bounds": [(0, 2)] * 5, "updating": "deferred"},
    "Rosenbrock with a constraint": {
        "func": optimize.rosen,
        "bounds": [(0, 2)] * 2,
        "constraints": optimize.LinearConstraint([[1, 1]], -np.inf, 1.9),
    },
    "Ackley": {"func": ackley, "bounds": [(-5, 5)] * 2},
    "Ackley, in a shifted box": {"func": ackley, "bounds": [(-3.3, 6.7), (-6.1, 3.9)]},
    "Ackley, with SLSQP's polish": {
        "func": ackley,
        "bounds": [(-5, 5)] * 2,
        "updating": "deferred",
        "polish": partial(optimize.minimize, method="SLSQP"),
    },
}


def solve_example(library: str, example: str, seed: int) -> list[float]:
    result = importlib.import_module(library).differential_evolution(**EXAMPLES[example], rng=seed)
    return [float(result.fun), int(result.nfev)]


def bbob_share(through_optuna: bool, function: int, instance: int) -> float:
    problem = importlib.import_module("cocoex").BareProblem("bbob", function, DIMENSION, instance)
    if through_optuna:
        optuna = importlib.import_module("optuna")
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        study = optuna.create_study(sampler=evotell.OptunaSampler(BUDGET, seed=instance))
        names = [f"x{index}" for index in range(DIMENSION)]
        study.optimize(
            lambda trial: problem([trial.suggest_float(n, -5, 5) for n in names]), BUDGET
        )
        best = study.best_value
    else:
        best = evotell.minimize(problem, [(-5, 5)] * DIMENSION, budget=BUDGET, seed=instance).fun
    return float(np.mean(best - problem.best_value() <= TARGETS))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.interop", description=__doc__)
    parser.add_argument("section", choices=["scipy", "optuna"])
    runs.add_arguments(parser)
    arguments = parser.parse_args()
    run = partial(runs.run_all, cache="interop.jsonl", jobs=arguments.jobs, fresh=arguments.fresh)
    for example in EXAMPLES if arguments.section == "scipy" else ():
        tasks = [
            {"library": library, "example": example, "seed": seed}
            for library in ("evotell", "scipy.optimize")
            for seed in SEEDS
        ]
        ours, theirs = np.median(np.reshape(run(solve_example, tasks), (2, -1, 2)), axis=1)
        print(
            f"| {example} | {ours[0]:.8g} | {theirs[0]:.8g} | {ours[1]:,.0f} | {theirs[1]:,.0f} |"
        )
    for through_optuna in (False, True) if arguments.section == "optuna" else ():
        cases = [{"function": f, "instance": i} for f in range(1, 25) for i in range(11, 16)]
        shares = run(bbob_share, [case | {"through_optuna": through_optuna} for case in cases])
        print("OptunaSampler" if through_optuna else "auto", f"{np.mean(shares):.3f}")


if __name__ == "__main__":
    main()
