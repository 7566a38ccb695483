from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts import sampling
from tests.support.algorithms import shares

MANY = 40_000


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_cauchy_scale_is_the_positive_part_cut_off_at_one(rng):
    # Around 0.5, each tail beyond 0.5 holds 1/2 - atan(5)/pi = 0.0628, and one is redrawn.
    scales = sampling.cauchy_scale(rng, 0.5, 0.1, MANY)
    assert scales.min() > 0
    assert np.mean(scales == 1) == approx(0.0628 / 0.9372, abs=0.005)
    assert np.median(sampling.cauchy_scale(rng, 0.0, 0.1, MANY)) == approx(0.1, abs=0.003)


def test_normal_scale_is_redrawn_below_and_cut_off_above(rng):
    assert sampling.normal_scale(rng, 0, 0.1, MANY).mean() == approx(0.0798, abs=0.002)
    assert np.mean(sampling.normal_scale(rng, 1, 0.1, MANY) == 1) == approx(0.5, abs=0.01)


def test_rates_out_of_range_are_clipped_or_made_uniform(rng):
    assert np.mean(sampling.clipped_normal(rng, 0.0, 0.1, MANY) == 0) == approx(0.5, abs=0.01)
    redrawn = sampling.redrawn_normal(rng, 1.0, 0.1, MANY)
    assert 0 <= redrawn.min() <= redrawn.max() < 1
    assert np.mean(redrawn < 0.5) == approx(0.25, abs=0.01)


def test_resampled_rates_keep_the_half_of_the_bell_that_is_in_range(rng):
    rates = sampling.resampled_normal(rng, np.arange(MANY) % 2.0, 0.1, MANY)
    assert (rates[::2].mean(), rates[1::2].mean()) == approx((0.0798, 0.9202), abs=0.002)


@pytest.mark.parametrize("taken", [(2,), (3, 1)])
def test_distinct_draws_every_arrangement_equally(rng, taken):
    picks = sampling.distinct(rng, 5, 3, *(np.full(MANY, index) for index in taken))
    counts = Counter(zip(*picks.tolist(), strict=True))
    assert set(counts) == set(permutations(set(range(5)) - set(taken), 3))
    assert list(counts.values()) == approx([MANY / len(counts)] * len(counts), rel=0.1)


@pytest.mark.parametrize(("taken", "expected"), [(1, [1 / 2, 0, 1 / 2]), (3, [1 / 3] * 3)])
def test_indices_except_skips_only_an_index_in_range(rng, taken, expected):
    picks = sampling.indices_except(rng, 3, np.full(MANY, taken))
    assert shares(picks, 3) == approx(expected, abs=0.01)


def test_rank_laws(rng):
    uniform = rng.random(MANY)
    assert shares(sampling.linear_ranks(4)(uniform), 4) == approx([0.4, 0.3, 0.2, 0.1], abs=0.01)
    halving = sampling.exponential_ranks(3, pressure=3 * np.log(2))
    assert shares(halving(uniform), 3) == approx([4 / 7, 2 / 7, 1 / 7], abs=0.01)
    assert halving(np.array([0, np.nextafter(1, 0)])).tolist() == [0, 2]


def test_avoiding_keeps_the_odds_among_the_rest(rng):
    picks = sampling.avoiding(rng, sampling.linear_ranks(4), np.full(MANY, 0), np.full(MANY, 2))
    assert shares(picks, 4) == approx([0, 0.75, 0, 0.25], abs=0.01)


def test_universal_sampling_is_exact_and_shuffled(rng):
    picks = sampling.universal_sample(rng, np.array([0.5, 0.2, 0.3]), 20)
    assert np.bincount(picks).tolist() == [10, 4, 6]
    assert picks.tolist() != sorted(picks)
