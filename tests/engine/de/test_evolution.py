"""The loop's rules for results that come in pieces, late, or from elsewhere."""

import numpy as np
import pytest

from tests.support.algorithms import Driver, sphere


def started(name="jade-w", size=6, **arguments):
    """A run whose members have the values 10, 20, ..."""
    driver = Driver(name, {"population": size}, **arguments)
    driver.absorb(driver.propose(), 10 * np.arange(1, size + 1))
    return driver


def test_further_samples_only_make_up_what_is_missing():
    driver = Driver("jade-w", {"population": 6})
    first = driver.propose()
    driver.absorb(first.take(slice(4)), [1, 2, 3, 4])
    more = driver.propose()
    assert (len(more), more.tags) == (2, {})


def test_a_late_sample_competes_with_the_worst():
    driver = Driver("jade-w", {"population": 4})
    first, second = driver.propose(), driver.propose()
    driver.absorb(second, [10, 40, 20, 30])
    driver.absorb(first, [50, 15, 30, 60])
    assert driver.population.values.tolist() == [10, 20, 30, 15]
    assert np.array_equal(driver.population.points[3], first.points[1])


def test_a_late_trial_meets_the_present_occupant():
    driver = started()
    early, late = driver.propose(), driver.propose()
    driver.absorb(late.take(slice(2)), [5, 15])
    driver.absorb(early.take(slice(2)), [7, 12])
    assert driver.population.values.tolist() == [5, 12, 30, 40, 50, 60]
    assert np.array_equal(driver.population.points[:2], [late.points[0], early.points[1]])


def test_a_trial_whose_seat_is_gone_meets_the_worst():
    driver = started()
    batch = driver.propose()
    driver.population.keep(np.array([0, 2, 3, 4]))
    driver.absorb(batch.take(np.array([1, 2, 5])), [35, 25, 45])
    assert driver.population.values.tolist() == [10, 25, 40, 35]


def test_a_generation_closes_once_for_each_populations_worth():
    driver = started()
    batches = [driver.propose() for _ in range(3)]
    closed = []
    for batch in batches:
        driver.absorb(batch.take(slice(5)), [100] * 5)
        closed.append(len(driver.context.reports))
    for batch in batches:
        driver.absorb(batch.take(slice(5, None)), [100])
        closed.append(len(driver.context.reports))
    assert closed == [0, 1, 2, 2, 2, 3]


def test_a_batch_cut_short_is_continued_by_the_next():
    driver = started()
    seats = [driver.propose(limit).tags["seat"].tolist() for limit in (4, 4, 9)]
    assert seats == [[0, 1, 2, 3], [4, 5], [0, 1, 2, 3, 4, 5]]


def test_a_batch_told_in_pieces_gives_the_same_run():
    whole, pieces = (Driver("jde", {"population": 10}, budget=200) for _ in range(2))
    while pieces.room:
        batch = pieces.propose()
        for piece in batch.take(slice(3)), batch.take(slice(3, None)):
            pieces.absorb(piece, sphere(piece.points))
    assert np.array_equal(whole.finish().points, pieces.points)


def test_adopted_points_stand_in_for_samples_and_later_displace_the_worst():
    driver = Driver("jade-w", {"population": 4})
    driver.algorithm.adopt(np.ones((1, 3)), np.array([25.0]))
    driver.absorb(driver.propose(), [10, 40, 30])
    driver.algorithm.adopt(np.ones((2, 3)), np.array([5.0, 99.0]))
    assert driver.population.values.tolist() == [25, 10, 30, 5]


def test_a_report_describes_its_generation():
    driver = started("sajade")
    batch = driver.propose()
    driver.absorb(batch, [1, 2, 99, 99, 99, 99])
    (report,) = driver.context.reports
    assert (report["population"], report["success_rate"]) == (6, 1 / 3)
    assert report["mean_f"] == pytest.approx(batch.tags["f"].mean())
    assert report["mean_cr"] == pytest.approx(batch.tags["cr"].mean())
    assert report["share:rand-to-pbest/1"] == np.mean(batch.tags["strategy"] == 1)
