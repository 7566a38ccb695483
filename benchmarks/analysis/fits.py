"""Standard errors and correlations beside those of SciPy's `curve_fit`."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import exp, linspace, sin
from scipy import optimize

import evotell
from benchmarks.analysis.printing import printed
from evotell import Output, Real
from evotell_engine.arrays import Floats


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
