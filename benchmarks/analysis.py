"""Standard errors, gains and importance from real histories, beside their true values."""

import argparse
import time
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy import exp, linspace, pi, sin
from scipy import optimize

import evotell
from benchmarks import runs
from benchmarks.small.problems import _design
from evotell import Optimizer, Output, Real
from evotell_engine.arrays import Floats

BUDGETS = 30, 60, 200
FIT_BUDGETS = 12, 30, 200
DIGITS = 16, 6, 3  # that the simulator prints


class Model(NamedTuple):
    curve: Callable[..., Floats]
    at: Floats
    truth: list[float]
    bounds: list[Any]
    noise: float
    kind: str = "plain"  # or "sigma", "log", "missing" or "two outputs"
    redundant: tuple[str, ...] = ()


MODELS = {
    "line": Model(lambda t, a, b: a + b * t, linspace(0, 9, 10), [1, 2], [(-50, 90), (-9, 9)], 0.3),
    "decay": Model(
        lambda t, a, k, c: a * exp(-k * t) + c,
        linspace(0, 4, 30),
        [2, 1.3, 0.5],
        [(0, 5), Real(0.01, 100, log=True), (-1, 1)],
        0.03,
        "missing",
    ),
    "saturation": Model(
        lambda t, top, half: top * t / (half + t),
        np.geomspace(0.02, 2, 12),
        [210, 0.07],
        [(0, 1000), (0.001, 10)],
        6,
        "sigma",
    ),
    "Arrhenius": Model(
        lambda t, a, e: a * exp(-e / (8.314 * t)),
        linspace(300, 400, 15),
        [3e7, 6e4],
        [Real(1e3, 1e12, log=True), (2e4, 1.5e5)],
        0.05,
        "log",
    ),
    "peak": Model(
        lambda t, a, at, width, c: a * exp(-(((t - at) / width) ** 2)) + c,
        linspace(0, 10, 400),
        [3, 4.2, 1.1, 0.3],
        [(0, 10), (2, 8), (0.3, 4), (-1, 2)],
        0.1,
    ),
    "oscillation": Model(
        lambda t, a, k, w, phase: a * exp(-k * t) * sin(w * t + phase),
        linspace(0, 6, 60),
        [1.5, 0.4, 3.1, 0.6],
        [(0.1, 5), (0, 2), (2, 4), (-1, 2)],
        0.04,
        "two outputs",
    ),
    "two decays": Model(
        lambda t, a, k, b, m, c: a * exp(-k * t) + b * exp(-m * t) + c,
        linspace(0, 8, 50),
        [2, 3, 1, 0.6, 0.2],
        [(0, 5), (1.5, 10), (0, 5), (0.05, 1.5), (-1, 1)],
        0.01,
    ),
    "a product": Model(
        lambda t, a, b, k: a * b * exp(-k * t),
        linspace(0, 4, 30),
        [2, 1.5, 0.8],
        [(0.5, 6), (0.5, 6), (0.1, 3)],
        0.03,
        redundant=("x0", "x1"),
    ),
    "an idle parameter": Model(
        lambda t, a, idle, k: a * exp(-k * t),
        linspace(0, 4, 30),
        [2, 0, 0.8],
        [(0.5, 6), (-1, 2), (0.1, 3)],
        0.03,
        redundant=("x1",),
    ),
}
DESIGNS = ["vessel-real", "spring", "welded-beam", "g4", "g6", "g7", "g9", "g10", "g11"]


def printed(numbers: Any, digits: int) -> Floats:
    return np.array([float(f"{number:.{digits}g}") for number in numbers])


def calibrate(model: Model, seed: int, budget: int, digits: int) -> tuple[evotell.Result, Floats]:
    """The search's result, and the covariance that `curve_fit` finds when it starts from there."""
    at, log, count = model.at, model.kind == "log", len(model.at)
    varied = model.kind in ("sigma", "two outputs")
    sigma = model.noise * linspace(0.5, 2, count) if varied else np.full(count, model.noise)
    errors = sigma * np.random.default_rng(seed).normal(size=count)
    exact = model.curve(at, *model.truth)
    observed = exact * exp(errors) if log else exact + errors
    observed[:: 4 if model.kind == "missing" else count][1:] = np.nan
    parts = np.array_split(np.arange(count), 1 + (model.kind == "two outputs"))
    outputs = {
        f"y{index}": Output(fit=observed[part], sigma=sigma[part] if varied else None, log=log)
        for index, part in enumerate(parts)
    }

    def simulate(x: Floats) -> dict[str, Floats]:
        curve = printed(model.curve(at, *x), digits)
        return {name: curve[part] for name, part in zip(outputs, parts, strict=True)}

    result = evotell.minimize(simulate, model.bounds, budget=budget, outputs=outputs, seed=seed)
    scaled, kept = np.log if log else np.asarray, ~np.isnan(observed)
    free = [index for index in range(len(result.x)) if f"x{index}" != "".join(model.redundant[-1:])]

    def reduced(t: Floats, *values: float) -> Any:
        x = result.x.copy()
        x[free] = values
        return scaled(model.curve(t, *x))

    covariance = np.full((len(result.x),) * 2, np.nan)
    covariance[np.ix_(free, free)] = optimize.curve_fit(
        reduced, at[kept], scaled(observed[kept]), result.x[free], sigma[kept], maxfev=20_000
    )[1]
    return result, covariance


def fit_case(name: str, seed: int, budget: int, digits: int) -> dict[str, Any]:
    result, covariance = calibrate(model := MODELS[name], seed, budget, digits)
    start = time.process_time()
    report, deviations = result.fit_report(), np.sqrt(covariance.diagonal())
    assert report is not None
    rows = [int(key[1:]) for key in report.standard_errors]
    true = (covariance / deviations / deviations[:, None])[np.ix_(rows, rows)]
    errors = np.abs(list(report.standard_errors.values()) / deviations[rows] - 1)
    redundant = np.isin(list(report.standard_errors), model.redundant)
    return {
        "seconds": time.process_time() - start,
        "wanted": len(result.x) - len(model.redundant),
        "errors": errors[~redundant].tolist(),
        "correlation": float(
            np.abs(report.correlations - true)[~redundant][:, ~redundant].max(initial=0)
        ),
        "named": bool(model.redundant) and set(report.undetermined) == set(model.redundant),
        "wrongly named": len(set(report.undetermined) - set(model.redundant)),
        "warnings": report.warnings,
    }


class Design:
    """Each limit of 0 gets a scale: a tenth of its slope across the bounds, at the optimum."""

    def __init__(self, name: str) -> None:
        self.function, self.low, self.high, _, self.inequalities, _ = _design(name)
        starts = np.random.default_rng(0).random((8, len(self.low)))
        self.scales = np.abs([self._at(start)[1:] for start in starts]).mean(axis=0)
        optimum = min((self._descend(start, 0) for start in starts), key=lambda pair: pair[0])[1]
        slopes = optimize.approx_fprime(optimum, self._at)[1:]
        self.scales = np.linalg.norm(slopes, axis=1) / 10

    def outputs(self) -> dict[str, Output]:
        outputs = {"cost": Output("minimize")}
        for index, scale in enumerate(self.scales):
            equal = {"equals": 0, "tolerance": 1e-4 * scale}
            limit = {"max": 0} if index < self.inequalities else equal
            outputs[f"g{index}"] = Output(scale=scale, **limit)
        return outputs

    def lowest(self, near: Floats, limits: Any) -> float:
        """By SLSQP, from several starts, since it may stop short."""
        shifts = np.random.default_rng(0).normal(1, 1e-3, (3, len(near)))
        starts = np.clip((near - self.low) / (self.high - self.low) * shifts, 0, 1)
        return min(self._descend(start, limits)[0] for start in starts)

    def _at(self, shares: Floats) -> Floats:
        return self.function(self.low + shares * (self.high - self.low))

    def _descend(self, start: Floats, limits: Any) -> tuple[float, Floats]:
        def room(shares: Floats) -> Any:
            left = (limits - self._at(shares)[1:]) / self.scales
            return np.append(left, 1e-9 - left[self.inequalities :])

        size = abs(self._at(start)[0])
        found = optimize.minimize(
            lambda shares: self._at(shares)[0] / size,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints={"type": "ineq", "fun": room},
            options={"ftol": 1e-11, "maxiter": 200},
        )
        return found.fun * size if room(found.x).min() > -1e-6 else np.inf, found.x


_designs = cache(Design)


def gain_case(name: str, seed: int, budget: int, digits: int) -> dict[str, Any]:
    design = _designs(name)
    outputs, low, high = design.outputs(), design.low, design.high
    result = evotell.minimize(
        lambda x: dict(zip(outputs, printed(design.function(x), digits), strict=True)),
        np.column_stack([low, high]),
        budget=budget,
        outputs=outputs,
        seed=seed,
        x0=np.random.default_rng(seed).uniform(low, high),
    )
    start, report = time.process_time(), result.limit_report()
    assert report is not None
    seconds, errors, lowest = time.process_time() - start, [], design.lowest(result.x, 0)
    largest = max((gain.gain or 0 for gain in report.gains), default=0)
    for gain in (gain for gain in report.gains if gain.gain is not None):
        limits = np.eye(len(design.scales))[int(gain.output[1:])] * gain.relaxed
        true = lowest - design.lowest(result.x, limits)
        errors.append(abs(gain.gain - true) / max(true, 0.05 * largest, 1e-6 * abs(lowest)))
    binding = sum(margin.binds for margin in report.margins) * result.success
    return {"seconds": seconds, "wanted": binding, "errors": errors, "warnings": [report.reason]}


def ishigami(x: Floats) -> Any:
    return sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * sin(x[1]) ** 2


_G = np.array([0, 1, 4.5, 9, 99, 99])
_G_PARTS = 1 / (3 * (1 + _G) ** 2)
_SLOPES = np.array([4, -2, 1, 0.5, 0, 0, 0, 0])
_BOWL = np.array([5, 3, 1, 0, 0])
# The function, its bounds and its total Sobol indices.
FUNCTIONS: dict[str, tuple[Callable[[Floats], Any], list[Any], Any]] = {
    "linear": (lambda x: _SLOPES @ x, [(0, 1)] * 8, _SLOPES**2 / (_SLOPES**2).sum()),
    "bowl": (lambda x: _BOWL @ (x - 0.3) ** 2, [(-1, 1)] * 5, _BOWL**2 / (_BOWL**2).sum()),
    "Ishigami": (ishigami, [(-pi, pi)] * 4, [0.5576, 0.4424, 0.2437, 0]),
    "Sobol's g": (
        lambda x: np.prod((np.abs(4 * x - 2) + _G) / (1 + _G)),
        [(0, 1)] * 6,
        _G_PARTS / (1 + _G_PARTS) * np.prod(1 + _G_PARTS) / (np.prod(1 + _G_PARTS) - 1),
    ),
    "noise": (lambda x: np.random.default_rng(abs(hash(tuple(x)))).normal(), [(0, 1)] * 3, 0),
}


def importance_case(name: str, seed: int, budget: int, points: str) -> dict[str, Any]:
    function, bounds, true = FUNCTIONS[name]
    search: Any = Optimizer(bounds, budget=budget, seed=seed)
    if points == "random":
        rows = np.random.default_rng(seed).uniform(*np.transpose(bounds), (budget, len(bounds)))
        search.add(rows, list(map(function, rows)))
    else:
        search = evotell.minimize(function, bounds, budget=budget, seed=seed)
    start, found = time.process_time(), search.importance()
    shares = [found.shares[key] for key in sorted(found.shares)]
    errors = [float(np.abs(np.subtract(shares, true)).max())] if shares else []
    seconds = time.process_time() - start
    return {"seconds": seconds, "wanted": 1, "errors": errors, "warnings": [found.reason]}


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
    cells += [f"{q:.2%}" for q in np.quantile(errors, [0.5, 0.95, 1])] if errors else ["-"] * 3
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=SECTIONS)
    parser.add_argument("--seeds", type=int, nargs=2, default=(1, 5), metavar=("FIRST", "LAST"))
    runs.add_arguments(parser)
    arguments = parser.parse_args()
    case, names, budgets, key, ways = SECTIONS[arguments.section]
    seeds = range(arguments.seeds[0], arguments.seeds[1] + 1)
    keys = "name", "seed", "budget", key
    tasks = [dict(zip(keys, row, strict=True)) for row in product(names, seeds, budgets, ways)]
    file = f"analysis-{arguments.section}.jsonl"
    results = runs.run_all(case, tasks, file, jobs=arguments.jobs, fresh=arguments.fresh)
    cases = list(zip(tasks, results, strict=True))
    given = " | ".join(f"Given at {budget}" for budget in budgets)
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
