"""Check the installation: start a temporary service, and solve two small problems with it.

One is a system of ten linear equations. The other is a polynomial fit, whose answer is the
Chebyshev polynomial T8. Each is solved twice. The default algorithm, `auto`, is told every output.
The published algorithm SaJADE is told only the total error, and needs far more evaluations.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import evotell
from evotell.problems import applied
from evotell_engine.arrays import Floats

_TARGET = 1e-8


class _Job(NamedTuple):
    name: str
    simulate: Callable[[Floats], Any]
    settings: dict[str, Any]  # of the study that is told the outputs
    sajade_budget: int  # as in its paper


_JOBS = (
    _Job(
        "linear-equations",
        lambda x: {"residuals": applied.equation_residuals(x)},
        {"outputs": applied.equation_outputs(), "target": _TARGET},
        300_000,
    ),
    _Job("chebyshev", applied.chebyshev_values, {"outputs": applied.chebyshev_outputs(9)}, 100_000),
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=1, help="the random seed (default 1)")


def run(arguments: argparse.Namespace) -> int:
    with evotell.embedded() as client:
        print(f"A service, its Redis and an RQ worker are running at {client.address}.")
        print(f"The dashboard is at {client.dashboard_url}")
        solved = [_solve_both_ways(client, job, arguments.seed) for job in _JOBS]
    return 0 if all(solved) else 1


def _solve_both_ways(client: evotell.Client, job: _Job, seed: int) -> bool:
    problem = evotell.problems.get(job.name)
    print(f"\n{job.name}, {len(problem.bounds)} unknowns", flush=True)
    ways: dict[str, tuple[Callable[[Floats], Any], dict[str, Any]]] = {
        "auto": (job.simulate, {"budget": 200, **job.settings}),
        "sajade": (problem, {"budget": job.sajade_budget, "target": _TARGET}),
    }
    solved = []
    for algorithm, (objective, settings) in ways.items():
        name, start = f"{job.name}-{algorithm}", time.monotonic()
        study = client.create_study(
            name, problem.bounds, algorithm=algorithm, seed=seed, **settings
        )
        best, status = study.optimize(objective, vectorized=True), study.status()
        solved.append(status.reason == "target")
        print(
            f"  {algorithm}: {'solved' if solved[-1] else 'not solved'}, error "
            f"{problem(best.x):.1e} after {status.evaluations:,} evaluations "
            f"({time.monotonic() - start:.1f} s)"
        )
        print(f"    x = {', '.join(f'{value:.6g}' for value in best.x)}", flush=True)
    return all(solved)
