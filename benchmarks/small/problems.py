"""Constrained designs, calibrations, and BBOB with flawed values."""

import importlib
import math
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from benchmarks.small.fits import FITS
from benchmarks.small.meter import EQUALITY_TOLERANCE, Problem
from evotell import problems
from evotell_engine.arrays import Floats

DESIGNS = [
    "pressure-vessel",
    "vessel-real",
    "spring",
    "welded-beam",
    "g1",
    "g4",
    "g6",
    "g7",
    "g9",
    "g10",
]
WITH_EQUALITIES = ["g5", "g11", "g13"]  # the g problems are those of Liang et al. (2006)

_FLAWS: dict[str, Callable[[float, Floats, np.random.Generator], float]] = {
    "rounded": lambda error, x, rng: float(f"{100 + error:.4e}"),
    "jitter": lambda error, x, rng: (
        (100 + error) * (1 + 1e-4 * (zlib.crc32(x.tobytes()) / 2**31 - 1))
    ),
    "10% noise": lambda error, x, rng: error * (1 + 0.1 * rng.normal()),
    "added noise": lambda error, x, rng: error + rng.normal(),
}


def bbob(name: int, instance: int, dimension: int, flaw: str = "") -> Problem:
    function = importlib.import_module("cocoex").BareProblem("bbob", name, dimension, instance)
    optimum, rng = function.best_value(), np.random.default_rng([name, dimension, instance])
    shift = rng.uniform(-1, 1, dimension) * (name != 5)  # whose optimum is in a corner

    def evaluate(point: Floats) -> tuple[Floats, float]:
        error = float(function(10 * point - 5 + shift)) - optimum
        return np.array([_FLAWS[flaw](error, point, rng) if flaw else error + optimum]), error

    noisy = "noise" in flaw
    floor = -1 if noisy else 1e-2 if flaw else 1e-8
    return Problem(dimension, evaluate, floor, noisy=noisy, blurred=bool(flaw))


def design(name: str, instance: int, failing: str = "") -> Problem:
    """From a random start. `failing` is "at random" or "in a region"."""
    outputs, low, high, optimum, inequalities, equalities = _design(name)
    levels = {0: 99, 1: 99} if name == "pressure-vessel" else {}

    def evaluate(point: Floats) -> tuple[Floats, float]:
        x = low + point * (high - low)
        x[list(levels)] = x[list(levels)].round()
        told = _printed(outputs(x))
        met = (told[1 : 1 + inequalities] <= 1e-6).all()
        met &= (np.abs(told[1 + inequalities :]) <= EQUALITY_TOLERANCE).all()
        return told, (told[0] - optimum) / abs(optimum) if met else math.inf

    start = _generator(name, instance).uniform(0.1, 0.9, len(low))
    problem = Problem(len(low), evaluate, 1e-5, start, inequalities, equalities, levels=levels)
    return _failing(problem, failing, name, instance) if failing else problem


def calibration(name: str, instance: int) -> Problem:
    """Each instance has its own box around the solution."""
    residuals, guess, *faces = FITS[name]
    exact = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15}
    fit = least_squares(residuals, np.array(guess, float), x_scale="jac", **exact)
    rng, lowest = _generator(name, instance), 2 * fit.cost
    low, high = (
        fit.x + (np.array(face) - fit.x) * rng.uniform(0.2, 1, len(guess)) for face in faces
    )
    first = (residuals((low + high) / 2) ** 2).sum()

    def evaluate(point: Floats) -> tuple[Floats, float]:
        exact = residuals(low + point * (high - low))
        return _printed(exact), (exact @ exact - lowest) / (first - lowest)

    return Problem(len(guess), evaluate, 1e-8, residuals=len(fit.fun))


def two_peaks(name: str, instance: int) -> Problem:
    """A fit whose local optima put one peak over both, and the other in the wings."""
    rng, places = _generator(name, instance), np.linspace(0, 10, 60)
    low, high = np.array([(0, 0, 0.2) * 2, (5, 10, 3) * 2])

    def curve(x: Floats) -> Floats:
        peaks = x.reshape(2, 3)
        return sum(top * np.exp(-(((places - at) / width) ** 2)) for top, at, width in peaks)

    first = rng.uniform(2, 6)
    truth = [rng.uniform(2, 4), first, 0.8, rng.uniform(0.7, 1.5), first + rng.uniform(1, 2), 0.5]
    observed = curve(np.array(truth))

    def evaluate(point: Floats) -> tuple[Floats, float]:
        residuals = curve(low + point * (high - low)) - observed
        return _printed(residuals), 1e4 * (residuals @ residuals) / (observed @ observed)

    return Problem(6, evaluate, 1e-3, rng.uniform(0.1, 0.9, 6), residuals=len(places))


def _design(name: str) -> tuple[Callable[[Floats], Floats], Floats, Floats, float, int, int]:
    if not name.startswith("g"):
        own: Any = problems.get("pressure-vessel" if "vessel" in name else name)
        bounds = [(1, 99), (1, 99), *own.bounds[2:]] if "vessel" in name else own.bounds
        low, high = np.array(bounds, float).T
        optimum = 5885.33277 if name == "vessel-real" else own.optimum
        return lambda x: own.function(x[None])[0], low, high, optimum, own.constraints, 0
    other = importlib.import_module("pymoo.problems").get_problem(name)

    def outputs(x: Floats) -> Floats:
        found: dict[str, Any] = {}
        other._evaluate(x[None], found)
        return np.concatenate([np.ravel(found[key]) for key in "FGH" if key in found])

    # pymoo makes an inequality of g11's equality.
    counts = (0, 1) if name == "g11" else (other.n_ieq_constr, other.n_eq_constr)
    return outputs, other.xl, other.xu, float(np.min(other.pareto_front())), *counts


def _failing(problem: Problem, how: str, name: str, instance: int) -> Problem:
    """A tenth of the points fail, or else those that break a limit by much."""
    rng = _generator(name, instance)
    limits = slice(1, 1 + problem.inequalities)
    sample = np.array([problem.evaluate(x)[0] for x in rng.random((200, problem.dimension))])
    worst = int(rng.integers(problem.inequalities)) if how == "in a region" else 0
    level = max(0.0, float(np.quantile(sample[:, limits][:, worst], 0.7)))

    def evaluate(point: Floats) -> tuple[Floats, float]:
        told, error = problem.evaluate(point)
        fails = told[limits][worst] > level if how == "in a region" else rng.random() < 0.1
        return (told * np.nan, math.inf) if fails else (told, error)

    return replace(problem, evaluate=evaluate)


def _printed(numbers: Floats) -> Floats:
    """With seven digits, as solvers print them."""
    finite = np.nan_to_num(numbers, nan=1e30).clip(-1e30, 1e30)
    return np.array([float(f"{number:.6e}") for number in finite])


def _generator(name: str, instance: int) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), instance])
