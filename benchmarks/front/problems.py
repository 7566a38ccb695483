"""Three groups of problems with several objectives, and the measure of a run on one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import cocoex
import moocore
import numpy as np
from pymoo.problems import get_problem

from evotell_engine.arrays import Floats

REFERENCE = 1.1
BBOB = (1, 5, 10, 13, 17, 22, 26, 31, 36, 44, 47, 55)
# Each with its ideal and its nadir point.
SHAPES: dict[str, tuple[list[float], list[float]]] = {
    "zdt1-2": ([0, 0], [1, 1]),
    "zdt3-2": ([0, -0.773], [0.852, 1]),
    "wfg9-2": ([0, 0], [2, 4]),
    "wfg4-3": ([0] * 3, [2, 4, 6]),
    "dtlz2-3": ([0] * 3, [1] * 3),
    "dtlz2-5": ([0] * 5, [1] * 5),
}
# These corners are rounded from the pooled fronts of long runs.
DESIGNS: dict[str, tuple[list[float], list[float]]] = {
    "welded_beam": ([2, 0.0004], [37, 0.016]),
    "truss2d": ([0.004, 8400], [0.052, 1e5]),
    "osy": ([-274, 4], [-42, 76]),
    "tnk": ([0.04, 0.04], [1.04, 1.04]),
    "carside": ([23.6, 3.58, 10.6], [42.8, 4, 12.5]),
}
GROUPS = {"bbob": [f"f{number}" for number in BBOB], "shapes": [*SHAPES], "designs": [*DESIGNS]}


@dataclass
class Problem:
    """Maps points to objectives and constraints, which are met at 0 or below, and records them."""

    function: Callable[[Floats], tuple[Floats, Floats | None]]
    lower: Floats
    upper: Floats
    ideal: Sequence[float]
    nadir: Sequence[float]
    constraints: int = 0
    values: list[Floats] = field(default_factory=list)
    feasible: list[bool] = field(default_factory=list)

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def objectives(self) -> int:
        return len(self.ideal)

    @np.errstate(all="ignore")
    def __call__(self, points: Any) -> tuple[Floats, Floats]:
        points = np.array(points, float, ndmin=2)
        if (points < self.lower - 1e-9).any() or (points > self.upper + 1e-9).any():
            raise ValueError("a point is out of bounds")
        values, limits = self.function(points.clip(self.lower, self.upper))
        limits = points[:, :0] if limits is None else limits.reshape(len(points), -1)
        values, limits = (np.nan_to_num(each, nan=1e30, posinf=1e30) for each in (values, limits))
        self.values.extend(values.copy())
        self.feasible.extend((limits <= 0).all(axis=1))
        return values, limits

    def hypervolume(self, evaluations: int) -> float:
        """Of the first feasible results, as a share of the box from the ideal to the reference."""
        values = np.array(self.values[:evaluations])[self.feasible[:evaluations]]
        scaled = (values - self.ideal) / np.subtract(self.nadir, self.ideal)
        scaled = scaled[(scaled < REFERENCE).all(axis=1)]
        if not len(scaled):
            return 0.0
        volume = moocore.hypervolume(moocore.filter_dominated(scaled), ref=REFERENCE)
        return float(volume / REFERENCE**self.objectives)


def problem(name: str, run: int) -> Problem:
    """On bbob-biobj each run has another instance, of the first five and then of the next five."""
    if name in SHAPES:
        return _shape(name)
    if name in DESIGNS:
        return _from_pymoo(get_problem(name), *DESIGNS[name])
    number = int(name[1:])
    return _bbob(number, 1 + (BBOB.index(number) + run) % 5 + 5 * (run // 5 % 2))


def _bbob(number: int, instance: int, dimension: int = 5) -> Problem:
    options = f"dimensions: {dimension} function_indices: {number}"
    suite = cocoex.Suite("bbob-biobj", f"instances: {instance}", options)
    halves = [name.split("_") for name in suite[0].name.split("__")]
    pair = [cocoex.BareProblem("bbob", int(f[1:]), dimension, int(i[1:])) for _, f, i, _ in halves]
    return Problem(
        lambda points: (np.array([[half(x) for half in pair] for x in points]), None),
        np.full(dimension, -5.0),
        np.full(dimension, 5.0),
        [half.best_value() for half in pair],
        suite[0].largest_fvalues_of_interest,
    )


def _shape(name: str) -> Problem:
    """In 10 dimensions. The optima of ZDT and DTLZ are moved off the bounds and the centre."""
    family, count = name[:-2], int(name[-1])
    optimum = 0.2 + 0.6 * (0.618 * np.arange(count, 11) % 1)

    def moved(points: Floats) -> Floats:
        position, offset = points[:, : count - 1], points[:, count - 1 :] - optimum
        return np.hstack([position, 0.5 + offset if family == "dtlz2" else abs(offset)])

    if family.startswith("wfg"):
        return _from_pymoo(get_problem(family, n_var=10, n_obj=count, k=4), *SHAPES[name])
    options = {"n_obj": count} if family == "dtlz2" else {}
    return _from_pymoo(get_problem(family, n_var=10, **options), *SHAPES[name], moved)


def _from_pymoo(
    source: Any, ideal: list[float], nadir: list[float], move: Callable[[Floats], Floats] = np.array
) -> Problem:
    def function(points: Floats) -> tuple[Floats, Floats | None]:
        out: dict[str, Floats] = {}
        source._evaluate(move(points), out)
        return out["F"], out.get("G")

    return Problem(function, source.xl, source.xu, ideal, nadir, source.n_ieq_constr)
