"""Standard errors, gains and importance from real histories, beside their true values."""

import argparse
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from benchmarks import runs
from benchmarks.analysis import examples
from benchmarks.analysis.fits import MODELS, fit_case
from benchmarks.analysis.gains import DESIGNS, gain_case
from benchmarks.analysis.importance import FUNCTIONS, importance_case

BUDGETS = 30, 60, 200
FIT_BUDGETS = 12, 30, 200
DIGITS = 16, 6, 3  # that the simulator prints


SECTIONS: dict[str, tuple[Callable[..., Any], Any, Any, str, Any]] = {
    "fits": (fit_case, MODELS, FIT_BUDGETS, "digits", DIGITS),
    "gains": (gain_case, DESIGNS, BUDGETS, "digits", DIGITS),
    "importance": (importance_case, FUNCTIONS, (30, 100, 500), "points", ("random", "auto")),
}


def _row(label: str, cases: list[tuple[dict[str, Any], dict[str, Any]]], budgets: Any) -> str:
    cells, errors = [label], [error for _, found in cases for error in found["errors"]]
    for budget in budgets:
        own = [found for task, found in cases if task["budget"] == budget]
        cells.append(f"{sum(len(f['errors']) for f in own)} of {sum(f['wanted'] for f in own)}")
    cells += (
        [f"{q:.2%}" for q in np.quantile(errors, [0.5, 0.95, 1])] if errors else ["none given"] * 3
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=[*SECTIONS, "examples"])
    parser.add_argument("--seeds", type=int, nargs=2, default=(1, 3), metavar=("FIRST", "LAST"))
    runs.add_arguments(parser)
    arguments = parser.parse_args()
    if arguments.section == "examples":
        print(*examples.beam(), *examples.diode(), sep="\n")
        return
    case, names, budgets, key, ways = SECTIONS[arguments.section]
    seeds = range(arguments.seeds[0], arguments.seeds[1] + 1)
    keys = "name", "seed", "budget", key
    tasks = [dict(zip(keys, row, strict=True)) for row in product(names, seeds, budgets, ways)]
    file = f"analysis-{arguments.section}.jsonl"
    results = runs.run_all(case, tasks, file, jobs=arguments.jobs, fresh=arguments.fresh)
    cases = list(zip(tasks, results, strict=True))
    given = " | ".join(f"Given after {budget} evaluations" for budget in budgets)
    print(f"| Problem | {given} | Median error | 95th percentile | Largest |\n{'|---' * 7}|")
    for field, value in [*product(["name"], names), *product([key], ways)]:
        label = value if field == "name" else f"all, {key}: {value}"
        print(_row(label, [case for case in cases if case[0][field] == value], budgets))
    print(f"\nthe longest took {max(found['seconds'] for found in results):.2f} s")
    if arguments.section == "fits":
        print(f"largest error of a correlation: {max(f['correlation'] for f in results):.3f}")
        redundant = [found["named"] for task, found in cases if MODELS[task["name"]].redundant]
        print(f"redundant parameters named in {sum(redundant)} of {len(redundant)} searches")
        print(f"others named as undetermined: {sum(f['wrongly named'] for f in results)}")


if __name__ == "__main__":
    main()
