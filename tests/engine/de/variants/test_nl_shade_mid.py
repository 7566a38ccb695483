import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.variants.nl_shade_mid import Restarting, midpoints, silhouette
from tests.support.algorithms import Driver, run_with

OPTIONS = {"population": 6, "restart_population": 30}


def collapsed(where, **options):
    driver = Driver("nl-shade-rsp-mid", OPTIONS | options, budget=10**7)
    driver.algorithm.adopt(np.full((6, 3), where), np.zeros(6))
    return driver


def test_a_better_midpoint_takes_a_seat_but_is_no_success():
    driver = Driver("nl-shade-rsp-mid", OPTIONS, budget=10**7)
    driver.absorb(driver.propose(), [5] * 6)
    batch = driver.propose()
    assert batch.points[6] == pytest.approx(batch.points[:6].mean(axis=0))
    driver.absorb(batch, [9] * 6 + [1])
    assert np.array_equal(driver.population.points[batch.tags["seat"][6]], batch.points[6])
    assert driver.context.reports[-1]["success_rate"] == 0


def test_a_standstill_restarts_and_late_results_stay_out():
    driver = collapsed(1.0)
    late = driver.propose()
    assert [len(driver.step()) for _ in range(10)] == [7] * 9 + [30]
    driver.reload()
    driver.absorb(late, [-1] * 7)
    assert (len(driver.population), driver.population.values.min() > 0) == (30, True)


def test_a_restart_survives_saving_and_loading():
    straight, resumed = collapsed(1.0), collapsed(1.0)
    for _ in range(15):
        resumed.reload()
        assert np.array_equal(straight.step().points, resumed.step().points)


@pytest.mark.parametrize("watch_bounds", [True, False])
def test_ten_batches_on_a_bound_count_as_a_stall_if_watched(watch_bounds):
    size, context = Restarting(4, again=9, watch_bounds=watch_bounds), run_with(range(4)).context
    stalls = []
    for step in range(10):
        size.watch(np.array([[1000.0, step], [0, 0]]), context)
        stalls.append(size.stalled)
    assert stalls == [False] * 9 + [watch_bounds]


def test_the_size_after_a_restart():
    # With 400 members b = 0.002566, and at half time 400 - 1/b + 1/(0.05 + b) = 29.3.
    size, run = Restarting(4, again=400, watch_bounds=True), run_with(range(400), progress=0.6)
    size.restarted_at = 200
    size.resize(run)
    assert len(run.population) == 29


def test_silhouette():
    # (5 - 2) / 5, (3 - 2) / 3, and 0 for the point that is alone.
    points, second = np.array([[0.0], [2], [5]]), np.array([False, False, True])
    assert silhouette(points, second) == approx((0.6 + 1 / 3) / 3)


def test_few_or_equal_points_give_their_mean():
    rng = np.random.default_rng(1)
    centres, nearest = midpoints(rng, np.array([[0.0], [1], [8]]))
    assert (centres.tolist(), nearest.tolist()) == ([[3]], [1])
    assert midpoints(rng, np.full((30, 2), 7.0))[0].tolist() == [[7, 7]]


def test_two_clusters_give_two_centres():
    points = np.concatenate([np.arange(11.0), 100 + np.arange(11.0)])[:, None]
    centres, nearest = midpoints(np.random.default_rng(1), points)
    assert sorted(centres[:, 0]) == approx([5, 105])
    assert sorted(nearest) == [5, 16]
