import numpy as np
import pytest

from tests.support.algorithms import Driver


def sapa(size, **options):
    driver = Driver("sapa", {"population": size, **options}, budget=10_000)
    driver.absorb(driver.propose(), np.arange(size))
    return driver


def stagnate(driver):
    return driver.step(lambda points: np.full(len(points), 1e9))


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({}, [99, 99, 99]),
        ({"shrink_rounding": "up"}, [99, 98, 97]),
        ({"step": 30}, [70, 50, 50]),
        ({"resize": False}, [100, 100, 100]),
    ],
)
def test_improvement_shrinks_the_population(options, sizes):
    driver = sapa(100, hold_improving=0, **options)
    for value in -1, -2, -3:
        driver.step(lambda points, value=value: np.full(len(points), value))
    assert [report["population"] for report in driver.context.reports] == sizes


def test_stagnation_brings_recruits_who_must_match_their_source():
    driver = sapa(10, hold_stagnant=0, step=25)
    stagnate(driver)
    recruits = driver.propose()
    assert recruits.tags["source"].tolist() == [0, 1, 2]
    driver.absorb(recruits, [0.5, 1, 1.5])
    assert driver.population.values[10:].tolist() == [1, 1.5]
    assert (len(driver.propose()), len(driver.context.reports)) == (12, 1)


def test_five_generations_at_a_limit_push_the_size_away():
    top = sapa(10, max_population=10, hold_stagnant=1, step=20)
    bottom = sapa(10, min_population=10, hold_stagnant=1, step=20)
    assert [len(stagnate(top)) for _ in range(6)] == [10] * 5 + [8]
    assert [len(stagnate(bottom)) for _ in range(7)] == [10] * 5 + [2, 10]
