"""What parts ask of a population."""

import numpy as np
import pytest

from tests.support.algorithms import Driver, run_with

POINTS = [[0, 0], [1, 1], [2, 2], [3, 3]]


def test_leaders_come_best_first():
    population = run_with([7, 5, 9, 6], points=POINTS).population
    assert population.leaders(3).tolist() == [[1, 1], [3, 3], [0, 0]]


@pytest.mark.parametrize(("value", "point"), [(4, [8, 8]), (5, [1, 1]), (np.inf, [1, 1])])
def test_a_challenger_must_be_strictly_better(value, point):
    population = run_with([7, 5, 9, 6], points=POINTS).population
    assert population.challenge(1, np.array([8.0, 8.0]), value) == 5
    assert population.points[1].tolist() == point
    assert population.values.tolist() == [7, min(5, value), 9, 6]


@pytest.mark.parametrize(
    ("values", "converged"),
    [
        ([1, 1, 1, 1 + 1e-15], True),
        ([0, 0, 0, 0], True),
        ([np.inf] * 4, True),
        ([1, 1, 1, 1 + 1e-9], False),
        ([0, 0, 0, 1e-300], False),
        ([1, 1, 1, np.inf], False),
        ([1, 1, 1], False),
    ],
)
def test_a_whole_population_has_converged_when_only_rounding_tells_it_apart(values, converged):
    driver = Driver("de", {"population": 4})
    driver.absorb(driver.propose(len(values)), values)
    assert driver.algorithm.converged is converged
