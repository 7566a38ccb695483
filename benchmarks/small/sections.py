"""The tables: their problems, budgets, peers and measures."""

import json
import warnings
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from benchmarks.small import problems
from benchmarks.small.fits import FITS
from benchmarks.small.meter import Finished, Meter
from benchmarks.small.solvers import SOLVERS
from evotell_engine.arrays import Floats

Cases = Sequence[dict[str, Any]]


@dataclass(frozen=True)
class Table:
    title: str
    maker: str  # a function of problems.py
    names: Sequence[Any]
    budgets: list[int]
    score: Callable[[Floats, Cases, "Table"], Floats]
    peers: Sequence[str] = ()
    per_dimension: bool = False
    problem: dict[str, Any] = field(default_factory=dict)  # the maker's other arguments
    settings: dict[str, Any] = field(default_factory=dict)  # the solver's


def errors_of(
    maker: str,
    case: dict[str, Any],
    solver: str,
    budgets: list[int],
    per_dimension: bool,
    settings: dict[str, Any],
) -> list[float]:
    """The true error at each budget: of the best result, or of the point that is recommended."""
    warnings.simplefilter("ignore")
    problem, point = getattr(problems, maker)(**case), None
    budgets = [budget * (problem.dimension if per_dimension else 1) for budget in budgets]
    meter = Meter(
        problem, max(budgets), 1 + zlib.crc32(json.dumps(case, sort_keys=True).encode()) % 10**6
    )
    with suppress(Finished):
        point = SOLVERS[solver](meter, **settings)
    found = [
        meter.errors[:budget][-1] if point is None else problem.evaluate(point)[1]
        for budget in budgets
    ]
    return [float(max(error, problem.floor, 1e-8)) for error in found]


def _within_a_percent(errors: Floats, *_: object) -> Floats:
    return (errors <= 0.01).astype(float)


def _digits(errors: Floats, *_: object) -> Floats:
    return -np.log10(errors)


def _logarithm(errors: Floats, *_: object) -> Floats:
    return np.log10(errors)


def _below_random(errors: Floats, cases: Cases, table: Table) -> Floats:
    budgets = np.array(table.budgets) * (table.problem["dimension"] if table.per_dimension else 1)
    # The median of the best of n samples is this quantile of one.
    levels = [np.quantile(_sampled_errors(**case), 1 - 0.5 ** (1 / budgets)) for case in cases]
    return np.minimum(np.log10(levels / errors), 4)


@cache
def _sampled_errors(name: int, instance: int, dimension: int) -> list[float]:
    problem, points = (
        problems.bbob(name, instance, dimension),
        np.random.default_rng(0).random((2000, dimension)),
    )
    return [problem.evaluate(point)[1] for point in points]


_DESIGNS = Table(
    "Designs: share within 1%", "design", problems.DESIGNS, [50, 100], _within_a_percent, ["COBYLA"]
)
_EQUALITIES = replace(_DESIGNS, title="With equalities", names=problems.WITH_EQUALITIES)
_SMOOTH = Table(
    "",
    "bbob",
    range(1, 25),
    [10, 20],
    _below_random,
    ["COBYQA", "DYCORS", "lq-CMA-ES"],
    per_dimension=True,
)
_FLAWED = replace(_SMOOTH, score=_logarithm, peers=["COBYQA", "lq-CMA-ES"])
_DOUBLED = {"budgets": [100, 200], "peers": []}

SECTIONS: dict[str, list[Table]] = {
    "designs": [_DESIGNS, _EQUALITIES],
    "calibration": [
        Table(
            "Digits gained, at most 8",
            "calibration",
            list(FITS),
            [5, 10],
            _digits,
            ["DFO-LS", "least_squares"],
            per_dimension=True,
        )
    ],
    "smooth": [
        replace(
            _SMOOTH, title=f"D = {size}: decades below random search", problem={"dimension": size}
        )
        for size in (2, 5, 10)
    ],
    "rounds": [
        replace(
            _SMOOTH,
            title=f"D = {size}, in 10 and 20 rounds of 8: decades below random search",
            budgets=[80, 160],
            per_dimension=False,
            peers=["COBYQA", "DYCORS", "lq-CMA-ES"],
            problem={"dimension": size},
            settings={"evaluators": 8, "rounds": True},
        )
        for size in (2, 5, 10)
    ],
    "numerical": [
        replace(
            _FLAWED,
            title=f"{flaw}: log10 of the true error",
            names=[1, 2, 6, 8, 9, 10, 11, 12, 14],
            budgets=[20, 50],
            problem={"dimension": 5, "flaw": flaw},
        )
        for flaw in ("rounded", "jitter")
    ],
    "noisy": [
        replace(
            _FLAWED,
            title=f"{flaw}: log10 of the true error",
            names=[1, 2, 6, 8, 10, 14, 17, 21],
            budgets=[20, 100],
            peers=["lq-CMA-ES"],
            problem={"dimension": 5, "flaw": flaw},
        )
        for flaw in ("10% noise", "added noise")
    ],
    "uneven": [
        replace(
            table,
            title=f"{table.title}, 8 uneven evaluators",
            settings={"evaluators": 8},
            **_DOUBLED,
        )  # type: ignore[arg-type]
        for table in (_DESIGNS, _EQUALITIES)
    ],
    "failing": [
        replace(_DESIGNS, title=f"Designs that fail {how}", problem={"failing": how}, **_DOUBLED)  # type: ignore[arg-type]
        for how in ("at random", "in a region")
    ],
    "global": [
        replace(
            _DESIGNS,
            title="Many local optima: share within 1%",
            names=["g1", "g13"],
            budgets=[200, 500],
        ),
        Table(
            "Two overlapping peaks: share that find both",
            "two_peaks",
            ["peaks"],
            [200, 500],
            _within_a_percent,
            ["DFO-LS"],
        ),
    ],
    "tiny": [
        replace(_DESIGNS, budgets=[50], peers=["GPSampler"]),
        replace(
            _SMOOTH,
            title="D = 5: decades below random search",
            budgets=[10],
            peers=["GPSampler"],
            problem={"dimension": 5},
        ),
    ],
}
