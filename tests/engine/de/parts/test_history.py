import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.history import RateHistory, ScaleHistory
from evotell_engine.de.parts.schedules import Steps
from tests.support.algorithms import generation, offspring_of, run_with

# The weights are 0.8 and 0.2, so the Lehmer mean is 0.625.
SUCCESS = generation([4, 1, -1], f=[0.25, 1, 0.1], cr=[0.25, 1, 0.1])
FAILURE = generation([-1], f=[0.3], cr=[0.3])
ZEROS = generation([1], cr=[0.0])


def after(history, *generations):
    run = run_with([1, 2, 3, 4])
    for each in generations:
        history.learn(each, run)
    return history.cells.tolist()


@pytest.mark.parametrize(
    ("settings", "cells"),
    [
        ({}, [0.625, 0.625, 0.625]),
        ({"blend": 0.5}, [0.5, 0.375, 0.375]),
        ({"blend": 0.5, "fixed": "last"}, [0.5, 0.375, 0.9]),
        ({"blend": 0.5, "fixed": "extra"}, [0.5, 0.375, 0.375, 0.9]),
    ],
)
def test_four_successes_go_round_three_cells(settings, cells):
    assert after(ScaleHistory(3, 0.125, **settings), *[SUCCESS] * 4) == approx(cells)


def test_a_generation_without_success_stays_on_its_cell():
    assert after(ScaleHistory(2, 0.2), FAILURE, SUCCESS) == approx([0.625, 0.2])
    assert after(ScaleHistory(2, 0.2, reset=0.5), FAILURE, FAILURE) == [0.5, 0.2]


def test_the_terminal_mark():
    assert after(RateHistory(1, 0.5, terminal="erasable"), ZEROS) == [-1]
    assert after(RateHistory(1, 0.5, terminal="erasable"), ZEROS, SUCCESS) == approx([0.625])
    assert after(RateHistory(1, 0.5, blend=0.5, terminal="erasable"), ZEROS) == [-0.25]
    assert after(RateHistory(1, 0.5, terminal="permanent"), ZEROS, SUCCESS) == [-1]


def test_one_cell_serves_both_parameters_and_a_marked_one_gives_zero():
    offspring = offspring_of(run_with([1, 2, 3, 4]), [0] * 2000)
    scale, rate = ScaleHistory(2, 0.2), RateHistory(2, 0.8, terminal="erasable")
    scale.cells[1], rate.cells[1] = 0.8, -0.01
    scale.draw(offspring)
    rate.draw(offspring)
    marked = offspring.tags["cr"] == 0
    assert marked.mean() == approx(0.5, abs=0.05)
    assert np.median(offspring.tags["f"][marked]) == approx(0.8, abs=0.03)


@pytest.mark.parametrize(("progress", "limits"), [(0.2, (0.6, 0.7)), (0.25, (1, 0))])
def test_caps_and_floors_end_on_time(progress, limits):
    offspring = offspring_of(run_with([1, 2, 3, 4], progress=progress), [0] * 500)
    ScaleHistory(1, 0.9, cap=Steps({0.25: 0.6}, 1)).draw(offspring)
    RateHistory(1, 0.1, floor=Steps({0.25: 0.7}, 0)).draw(offspring)
    assert (offspring.tags["f"].max(), offspring.tags["cr"].min()) == limits


def test_better_parents_get_lower_rates():
    offspring = offspring_of(run_with([5, 1, 6, 3, 2, 4]), range(6))
    RateHistory(1, 0.5, by_rank=True).draw(offspring)
    assert offspring.tags["cr"].argsort().tolist() == [1, 4, 3, 5, 0, 2]
