"""Print the small-budget tables of docs/benchmarks/auto.md. Needs the `benchmarks` extra."""

import argparse
from typing import Any

import numpy as np

from benchmarks import runs
from benchmarks.small import cost, jobs
from benchmarks.small.sections import SECTIONS, Table, errors_of
from benchmarks.small.solvers import PLAN_BY_THE_BUDGET, WORK_IN_ROUNDS

INSTANCES = (1, 5)  # `auto` was tuned on instances from 101 up
REPORTS = {"applied": jobs.applied, "examples": jobs.examples, "cost": cost.report}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="+", choices=[*SECTIONS, *REPORTS])
    parser.add_argument(
        "--instances", nargs=2, type=int, default=INSTANCES, metavar=("FIRST", "LAST")
    )
    parser.add_argument("--solvers", nargs="+", help="default: auto and each section's peers")
    parser.add_argument("--each", action="store_true", help="also each problem's figures")
    runs.add_arguments(parser)
    arguments = parser.parse_args()
    for report in filter(None, map(REPORTS.get, arguments.sections)):
        for line in report():
            print(line, flush=True)
    for table in (table for name in arguments.sections for table in SECTIONS.get(name, ())):
        print(f"\n{table.title}; budgets {table.budgets}{' x D' * table.per_dimension}")
        for solver in arguments.solvers or ("auto", *table.peers):
            _report(table, solver, arguments)


def _report(table: Table, solver: str, arguments: argparse.Namespace) -> None:
    first, last = arguments.instances
    cases: list[dict[str, Any]] = [
        {"name": name, "instance": instance, **table.problem}
        for instance in range(first, last + 1)
        for name in table.names
    ]
    settings = table.settings if solver in WORK_IN_ROUNDS else {}
    apart = solver in PLAN_BY_THE_BUDGET or settings
    plans = [[budget] for budget in table.budgets] if apart else [table.budgets]
    common = {"maker": table.maker, "solver": solver, "per_dimension": table.per_dimension}
    common["settings"] = settings
    tasks = [{**common, "case": case, "budgets": plan} for case in cases for plan in plans]
    fresh = arguments.fresh and solver == "auto"  # the peers do not change with our code
    found = runs.run_all(errors_of, tasks, "small.jsonl", jobs=arguments.jobs, fresh=fresh)
    scores = table.score(np.reshape(found, (len(cases), -1)), cases, table)
    errors = scores.std(axis=0, ddof=1) / len(cases) ** 0.5
    cells = (
        f"{mean:.2f} ± {error:.2f}" for mean, error in zip(scores.mean(axis=0), errors, strict=True)
    )
    print(f"| {solver} | {' | '.join(cells)} |", flush=True)
    for index, name in enumerate(table.names if arguments.each else ()):
        print(f"    {name}: {scores[index :: len(table.names)].mean(axis=0).round(2).tolist()}")


if __name__ == "__main__":
    main()
