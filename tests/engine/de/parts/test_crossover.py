import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.crossover import (
    Binomial,
    BlockOrBinomial,
    Jittered,
    Sparing,
    Tapered,
    WithElite,
    binomial_mask,
    exponential_mask,
)
from evotell_engine.de.variants.ea4eig.cobide import Eigen
from tests.support.algorithms import offspring_of, run_with, shares


def masks(function, rate, **settings):
    return function(np.random.default_rng(1), np.full(20_000, float(rate)), 4, **settings)


@pytest.mark.parametrize(
    ("function", "rate", "lengths"),
    [
        (binomial_mask, 0, [0, 1, 0, 0, 0]),
        (binomial_mask, 0.5, [0, 1 / 8, 3 / 8, 3 / 8, 1 / 8]),
        (binomial_mask, 1, [0, 0, 0, 0, 1]),
        (exponential_mask, 0, [0, 1, 0, 0, 0]),
        (exponential_mask, 0.5, [0, 1 / 2, 1 / 4, 1 / 8, 1 / 8]),
        (exponential_mask, 1, [0, 0, 0, 0, 1]),
    ],
)
def test_how_many_coordinates_are_taken_and_that_none_is_favoured(function, rate, lengths):
    mask = masks(function, rate)
    assert shares(mask.sum(axis=1), 5) == approx(lengths, abs=0.015)
    assert mask.mean(axis=0) == approx([mask.mean()] * 4, abs=0.015)


def test_exponential_crossover_takes_one_run_of_neighbours():
    mask = masks(exponential_mask, 0.5)
    assert (mask & ~np.roll(mask, 1, axis=1)).sum(axis=1).max() == 1
    unwrapped = masks(exponential_mask, 1, wrap=False)
    assert unwrapped.mean(axis=0) == approx([0.25, 0.5, 0.75, 1], abs=0.015)


def test_the_share_actually_taken_can_replace_the_rate():
    offspring = offspring_of(run_with([1, 2, 3, 4]), [0, 1], cr=[0.0, 1.0])
    Binomial(record_share=True).mask(offspring)
    assert offspring.tags["cr"].tolist() == [0.5, 1]


@pytest.mark.parametrize(("progress", "taken"), [(0.4, 1), (0.75, 5), (1, 9)])
def test_the_binomial_side_of_the_coin_follows_the_progress_alone(progress, taken):
    run = run_with([1, 2, 3, 4], points=np.zeros((4, 9)), progress=progress)
    offspring = offspring_of(run, [0] * 4000, cr=[0.0] * 4000, block=[False, True] * 2000)
    counts = BlockOrBinomial().mask(offspring).sum(axis=1)
    assert (counts[::2].mean(), counts[1::2].mean()) == approx((taken, 1), abs=0.15)


def test_one_coin_serves_a_whole_batch():
    run = run_with([1, 2, 3, 4])
    broods = [offspring_of(run, range(4), cr=[0.5] * 4) for _ in range(20)]
    for offspring in broods:
        BlockOrBinomial().mask(offspring)
    assert {offspring.tags["block"].sum() for offspring in broods} == {0, 4}


COUNT = 4000


def offspring(points, parent=0, **tags):
    run = run_with(range(len(points)), points=points)
    return offspring_of(
        run, [parent] * COUNT, **{tag: [value] * COUNT for tag, value in tags.items()}
    )


def test_a_coordinate_is_forced_only_if_none_was_taken():
    taken = Sparing().mask(offspring(np.zeros((4, 2)), cr=0.5)).sum(axis=1)
    assert taken.min() == 1
    assert (taken == 2).mean() == approx(0.25, abs=0.03)  # always forcing one would give 0.5


def test_the_taper_lowers_the_rate_away_from_the_start():
    # Distances of 0, 1, 1 and 0 quarters give rates of 1, 1/2, 1/2 and 1; one more is forced.
    mask = Tapered().mask(offspring(np.zeros((4, 4)), cr=1.0, taper=4 * np.log(2)))
    assert mask.sum(axis=1).mean() == approx(3.25, abs=0.05)


def test_one_of_the_best_now_and_then_stands_in_for_the_parent():
    points = np.arange(10.0).repeat(2).reshape(10, 2)
    crossover = WithElite(chance=0.3, share=0.15)
    kept = crossover.cross(np.full((COUNT, 2), -1.0), offspring(points, parent=9, cr=0.0)).max(
        axis=1
    )
    assert np.bincount(kept.astype(int)) / COUNT == approx([0.1] * 3 + [0] * 6 + [0.7], abs=0.03)


def test_the_jitter_moves_only_what_is_kept_and_scales_with_the_box():
    trials = Jittered(chance=0.4).cross(
        np.full((COUNT, 2), 77.0), offspring(np.zeros((4, 2)), cr=0.0)
    )
    kept = trials[trials != 77]
    assert len(kept) == COUNT
    assert (kept != 0).mean() == approx(0.4, abs=0.03)
    assert np.median(np.abs(kept[kept != 0])) == approx(1, abs=0.15)  # a tenth of 2000 / 200


def test_crossover_along_eigenvectors_takes_one_diagonal_of_the_step():
    better_half = [[0, 0], [1, 1], [2, 2]]
    run = run_with(range(6), points=[*better_half, [9, -9], [-9, 9], [5, -5]])
    found = {True: set(), False: set()}
    for _ in range(40):
        one = offspring_of(run, [0], cr=[0.0], own_cr=[0.0])
        (trial,) = Eigen(Sparing()).cross(np.array([[4.0, 2]]), one)
        found[one.tags["eigen"][0]].add(tuple(trial.round(9)))
    assert found == {True: {(3, 3), (1, -1)}, False: {(4, 0), (0, 2)}}
