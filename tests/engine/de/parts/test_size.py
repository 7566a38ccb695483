import math

import pytest

from evotell_engine.de.parts.size import Halving, Linear, Nonlinear
from tests.support.algorithms import run_with


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (Linear(540), [486, 272, 58, 4]),
        (Linear(9), [9, 7, 5, 4]),
        (Linear(9, rounding=math.floor), [8, 6, 4, 4]),
        (Nonlinear(230), [202, 70, 6, 4]),
    ],
)
def test_schedules(size, expected):
    assert [size.at(progress) for progress in (0.1, 0.5, 0.9, 1)] == expected


def test_the_worst_go_and_the_rest_keep_their_order_and_seats():
    run = run_with([3, 9, 1, 8, 2, 7, 7, 4], progress=0.75)
    Linear(8).resize(run)
    assert run.population.values.tolist() == [3, 1, 2, 7, 4]
    assert run.population.seats.tolist() == [0, 2, 4, 5, 7]


@pytest.mark.parametrize(("initial", "smallest"), [(480, 15), (100, 6), (8, 4), (7, 7)])
def test_halving_stops_at_its_stages_or_before_the_population_is_too_small(initial, smallest):
    assert Halving(initial, 6).smallest == smallest


def test_halving_pairs_members_by_their_ranks_before_selection():
    run, halving = run_with([10, 20, 30, 40, 50, 60, 70, 80, 90], progress=0.49), Halving(9, 2)
    halving.resize(run)
    run.population.values[[4, 8]] = 5, 1
    run.context.evaluations = 500
    halving.resize(run)
    assert run.population.values.tolist() == [20, 30, 5, 1]
