import ctypes
import inspect
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize

from evotell import differential_evolution

BOX = [(-1.3, 2), (-1, 2.4)]


def test_scipys_own_cases(request):
    words = (
        "-o addopts= -p tests.client.interop.scipy_cases -p no:cacheprovider -q -W ignore --pyargs"
    )
    module = "scipy.optimize.tests.test__differential_evolution"
    command = [sys.executable, "-m", "pytest", *words.split(), module]
    done = subprocess.run(
        command, cwd=request.config.rootpath, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout


def test_it_takes_scipys_arguments_in_their_order():
    theirs = inspect.signature(optimize.differential_evolution).parameters
    assert list(inspect.signature(differential_evolution).parameters)[: len(theirs)] == list(theirs)


def test_it_is_as_accurate_with_half_the_calls():
    ours, theirs = (
        solve(optimize.rosen, BOX, rng=1)
        for solve in (differential_evolution, optimize.differential_evolution)
    )
    assert ours.success
    assert ours.fun < 1e-15
    assert ours.nfev < theirs.nfev / 2


def test_every_row_of_every_constraint_holds_at_every_call():
    rows = optimize.LinearConstraint([[1, 1, 0], [1, -1, 0], [1, 1, 1]], [-9, 0, 1], [1.5, 9, 1])
    ball = optimize.NonlinearConstraint(lambda x: x @ x, 0, 1.2)
    calls = []

    def func(x, best):
        calls.append(x)
        return ((x - best) ** 2).sum()

    result = differential_evolution(
        func, [(-1, 1)] * 3, ([1, 1, -1],), constraints=[rows, ball], rng=1, budget=120
    )
    x = np.array(calls)
    assert len(x) == result.nfev <= 120
    assert (np.abs(x) <= 1).all() and (x[:, 0] >= x[:, 1]).all() and ((x**2).sum(1) <= 1.2).all()
    assert x.sum(axis=1) == pytest.approx(1)
    side = (4 + (16 - 24 * -0.2) ** 0.5) / 12  # where x0 = x1 meets the ball
    assert result.x == pytest.approx([side, side, 1 - 2 * side], abs=1e-4)


@pytest.mark.parametrize("kind", ["processes", "map"])
def test_workers_run_a_closure(kind):
    shift = 0.25
    with ThreadPoolExecutor(2) as pool:
        result = differential_evolution(
            lambda x: ((x - shift) ** 2).sum(),
            BOX,
            workers=2 if kind == "processes" else pool.map,
            updating="deferred",
            rng=1,
            budget=120,
        )
    assert result.x == pytest.approx([shift] * 2, abs=1e-4)


def test_x0_comes_first_and_integers_stay_whole():
    calls = []
    result = differential_evolution(
        lambda x: calls.append(x) or (x[0] - 0.7) ** 2 + (x[1] - 0.2) ** 2,
        BOX,
        x0=[-1, 2],
        integrality=[True, False],
        rng=1,
        maxiter=1,
    )
    assert calls[0].tolist() == [-1, 2]
    assert {x[0] for x in calls} <= {-1, 0, 1, 2}
    assert result.x == pytest.approx([1, 0.2], abs=1e-5)


def test_a_strategy_selects_classic_de():
    arguments = {"strategy": "rand1bin", "rng": 3, "maxiter": 5, "polish": False}
    ours, theirs = (
        solve(optimize.rosen, BOX, **arguments)
        for solve in (differential_evolution, optimize.differential_evolution)
    )
    assert (ours.fun, ours.nfev, ours.message) == (theirs.fun, theirs.nfev, theirs.message)


def test_workers_keep_the_functions_state_from_call_to_call():
    noise, libc = np.random.default_rng(), ctypes.CDLL(None)
    result = differential_evolution(
        lambda x: noise.random() + libc.abs(-3), BOX, workers=2, updating="deferred", budget=30
    )
    assert len(set(result.population_energies)) == 30


def test_a_function_that_cannot_be_sent_to_workers_is_refused_with_advice():
    lock = threading.Lock()
    with pytest.raises(ValueError, match="use workers=1"):
        differential_evolution(lambda x: lock.locked(), BOX, workers=2, updating="deferred")
