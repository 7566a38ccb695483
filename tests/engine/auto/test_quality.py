"""What users rely on `auto` for. Each bound leaves room for another processor's rounding."""

import numpy as np
import pytest

from benchmarks.simulation import simulate
from evotell import Categorical, Integer, Optimizer, minimize, problems
from evotell_engine.definition import Definition

pytestmark = pytest.mark.filterwarnings("error")

BEST = np.array([1.3, -2.1, 0.7, 3.2, -0.4])
TURN = np.linalg.qr(np.random.default_rng(0).standard_normal((5, 5)))[0]
BOX = [(-5, 5)] * 5


def ellipsoid(x):
    return ((x - BEST) @ TURN) ** 2 @ np.logspace(0, 4, 5)


def rastrigin(x):
    return ((x - BEST) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - BEST))).sum(axis=1)


def median_best(objective, bounds, budget, seeds=3, **arguments):
    arguments |= {"budget": budget, "vectorized": True}
    runs = [minimize(objective, bounds, seed=seed, **arguments) for seed in range(seeds)]
    return np.median([run.fun for run in runs])


@pytest.mark.parametrize(
    ("name", "dimension", "most"), [("linear-equations", 10, 5000), ("chebyshev", 9, 6000)]
)
@pytest.mark.parametrize("budget", [12_000, 300_000])
def test_it_solves_the_applied_problems_in_few_evaluations(name, dimension, most, budget):
    problem = problems.get(name, dimension)
    result = minimize(problem, problem.bounds, budget=budget, target=1e-8, seed=1)
    assert result.success
    assert result.nfev <= most


@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
@pytest.mark.parametrize("budget", [200, 320], ids=["trust region", "descent"])
def test_a_narrow_valley_is_solved_in_any_unit(unit, budget):
    assert median_best(lambda x: unit * ellipsoid(x), BOX, budget) < 1e-8 * unit


def test_the_axis_search_solves_a_rugged_sum_of_terms():
    assert median_best(rastrigin, BOX, 600) < 1e-8


def test_an_interaction_that_the_opening_missed_ends_the_axis_search():
    def hidden(x):  # separable but for a small region around the optimum
        return ((x - BEST) ** 2).sum(axis=1) - np.maximum(0, 1 - ellipsoid(x - 0.3) / 1e4)

    optimizer = Optimizer(BOX, budget=320, seed=1)
    while not optimizer.finished:
        optimizer.tell(hidden(optimizer.ask()))
    shares = optimizer.trace()["share:axis-search"]
    assert shares[0] > 0
    assert not any(shares[4:])


def test_an_optimum_on_several_faces_is_met_exactly():
    bounds = [(1.5, 5), (-5, -2.5), *BOX[2:]]
    result = minimize(lambda x: ((x - BEST) ** 2).sum() ** 0.9, bounds, budget=200, seed=1)
    assert result.x[:2].tolist() == [1.5, -2.5]
    assert result.x[2:] == pytest.approx(BEST[2:], abs=1e-4)


def test_a_descent_works_in_hundreds_of_dimensions():
    def chain(x):
        return ((x - 1) ** 2).sum(axis=1) + (np.diff(x, axis=1) ** 2).sum(axis=1)

    assert median_best(chain, [(-5, 4)] * 200, 6000, seeds=1) < 1e-6


def with_noise(x):
    return ellipsoid(x) * (1 + 0.01 * np.sin(1e9 * x.sum(axis=1)))


@pytest.mark.parametrize(
    "objective",
    [
        with_noise,
        lambda x: np.floor(ellipsoid(x)),
        lambda x: np.where(x[:, 0] > 5 / 3, np.nan, ellipsoid(x)),
        lambda x: np.where((x - BEST).sum(axis=1) < 0, 1e30, ellipsoid(x)),
    ],
    ids=["noise", "plateaus", "failures", "penalty"],
)
def test_it_beats_l_shade_on_flawed_objectives(objective):
    peer = median_best(objective, BOX, 1000, algorithm="l-shade")
    assert median_best(objective, BOX, 1000) < peer / 3


def beam(x):
    """The mass of a hollow beam and its excess stress, which is 0 at the best mass of 5.613."""
    width, height, wall, strong = x.T
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    mass = (width * height - inner_width * inner_height) * np.where(strong, 5.62e-3, 5.56e-3)
    stress = 6e7 * height / (width * height**3 - inner_width * inner_height**3)
    return np.where(inner_width > 0, mass, np.nan), stress / np.where(strong, 330, 215) - 1


def test_it_does_not_creep_along_a_constraint():
    bounds = [(10, 100), (40, 120), Integer(3, 6), Categorical(["soft", "strong"])]
    # Random search has a median of 5.8.
    assert median_best(beam, bounds, 80, constraints=1) < 5.7


def test_a_descent_does_not_polish_a_wrong_choice_for_long():
    def creased(x):
        return np.abs((x[:, :5] - BEST) @ TURN).sum(axis=1) + (x[:, 5] != 9)

    optimizer = Optimizer([*BOX, Integer(0, 10)], budget=2000, seed=1)
    while "population" not in optimizer.trace():
        optimizer.tell(creased(optimizer.ask()))
    assert optimizer.evaluations < 400


@pytest.mark.parametrize("synchronous", [False, True])
def test_sixteen_evaluators_solve_a_narrow_valley(synchronous):
    options = {"min_batch": 16} if synchronous else {}
    definition = Definition(BOX, 1500, "auto", options, seed=1, synchronous=synchronous)
    assert any(value < 1e-8 for _, value in simulate(definition, ellipsoid, 16, seed=1))
