import numpy as np
from pytest import approx

from evotell_engine.de.parts.archive import Overwritten, Thinned, WorseOverwritten, times_population
from tests.support.algorithms import run_with, shares


def filled(kind, run, *batches):
    """An archive for four points, each of which lies at its own value."""
    archive = kind(times_population(1))
    for values in batches:
        archive.add(np.array(values, float)[:, None], np.array(values, float), run)
    return archive


def survival(kind, *batches):
    """How often each of the points 0 to 4 is kept."""
    run = run_with([1, 2, 3, 4])
    kept = [filled(kind, run, *batches).points.astype(int) for _ in range(1500)]
    return approx((4 * shares(kept, 5)).tolist(), abs=0.05)


def test_thinning_may_drop_the_newcomer_too():
    assert survival(Thinned, [0, 1, 2], [3, 4]) == [0.8] * 5


def test_overwriting_always_keeps_the_newcomer():
    assert survival(Overwritten, [0, 1, 2], [3, 4]) == [0.75] * 4 + [1]


def test_better_entries_are_spared_if_any_is_worse():
    assert survival(WorseOverwritten, [4, 0, 3, 1], [2]) == [1, 1, 1, 0.5, 0.5]
    assert survival(WorseOverwritten, [2, 0, 3, 1], [4]) == [0.75] * 4 + [1]


def test_a_shrinking_population_cuts_off_the_tail():
    run = run_with([1, 2, 3, 4])
    archive = filled(Overwritten, run, [9, 8, 7, 6])
    run.population.keep_best(2)
    archive.trim(run)
    assert archive.points.tolist() == [[9], [8]]
