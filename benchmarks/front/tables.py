"""Mean hypervolumes by solver, group and budget."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks import runs
from benchmarks.front.peers import PEERS
from benchmarks.front.problems import GROUPS
from benchmarks.front.solve import solve
from benchmarks.reproduction.comparisons import table
from evotell_engine.arrays import Floats

BUDGETS = (20, 100, 1000)
# `auto` was developed on runs 0 to 4. These have other seeds, and other instances of bbob-biobj.
FIRST_RUN = 5
GP_PROBLEMS = ("f1", "f10", "f17", "f36", "f47", "welded_beam", "truss2d", "tnk")


@dataclass(frozen=True)
class Row:
    """A solver, and how many runs it makes of each problem at each of the budgets."""

    solver: str
    counts: tuple[int, int, int]
    evaluators: int = 1

    @property
    def label(self) -> str:
        name = self.solver if self.solver in PEERS else f"`{self.solver}`"
        name = name.replace(", ", ", population ")
        return name + f", {self.evaluators} evaluators" * (self.evaluators > 1)


HEADLINE = (
    Row("auto", (5, 3, 2)),
    Row("auto", (5, 3, 1), evaluators=8),
    Row("random", (5, 5, 5)),
    Row("pymoo NSGA-II", (2, 2, 2)),
    Row("pymoo NSGA-II, 20", (3, 3, 0)),
    Row("pymoo SMS-EMOA, 20", (2, 2, 0)),
    Row("Optuna TPE", (2, 0, 0)),
)
VARIANTS = (
    Row("gde3", (2, 2, 2)),
    Row("pymoo GDE3", (2, 2, 2)),
    Row("moead-de", (2, 2, 2)),
    Row("pymoo MOEA/D", (2, 2, 1)),
)


@dataclass(frozen=True)
class Bench:
    jobs: int
    fresh: bool  # for evotell's runs; a peer's do not change with this code

    def scores(self, row: Row, names: Sequence[str], budget: int) -> Floats:
        """(problems, runs)"""
        count, peer = row.counts[BUDGETS.index(budget)], row.solver in PEERS
        tasks = [
            {"solver": row.solver, "name": name, "run": FIRST_RUN + run}
            | {"budgets": _served(row, run) if peer else [budget], "evaluators": row.evaluators}
            for name in names
            for run in range(count)
        ]
        results = runs.run_all(
            solve, tasks, "front.jsonl", jobs=self.jobs, fresh=self.fresh and not peer
        )
        scores = [result["scores"][BUDGETS.index(budget) if peer else 0] for result in results]
        return np.reshape(scores, (len(names), count))

    def by_group(self, rows: Sequence[Row]) -> Iterator[str]:
        for budget in BUDGETS:
            body = [
                [row.label, *(self._cell(row, group, budget) for group in GROUPS), str(count)]
                for row in rows
                if (count := row.counts[BUDGETS.index(budget)])
            ]
            yield from table([f"{budget:,} x D evaluations", *GROUPS, "Runs"], body)

    def beside_gp(self) -> Iterator[str]:
        rows = Row("auto", (1, 0, 0)), Row("Optuna GP", (1, 0, 0))
        scores = np.hstack([self.scores(row, GP_PROBLEMS, BUDGETS[0]) for row in rows])
        lines = zip([*GP_PROBLEMS, "Mean"], [*scores, scores.mean(axis=0)], strict=True)
        body = [[name, *(f"{score:.3f}" for score in line)] for name, line in lines]
        yield from table(["20 x D evaluations", *(row.label for row in rows)], body)

    def _cell(self, row: Row, group: str, budget: int) -> str:
        if row.solver == "pymoo MOEA/D" and group == "designs":
            return "takes no limits"
        return f"{self.scores(row, GROUPS[group], budget).mean():.3f}"


def _served(row: Row, run: int) -> list[int]:
    return [budget for budget, count in zip(BUDGETS, row.counts, strict=True) if run < count]
