import numpy as np
from pytest import approx

from evotell_engine.de.variants.ram_japde import JointTable, RankTable
from tests.support.algorithms import generation, offspring_of, run_with


def test_groups_follow_ranks_and_each_has_its_own_odds():
    table, offspring = RankTable(100, 0.2, groups=2), offspring_of(run_with([4, 1, 3, 2]), range(4))
    table.probabilities[:] = [[1, 0], [0, 1]]
    table.draw(offspring)
    assert offspring.tags["group"].tolist() == offspring.tags["strategy"].tolist() == [1, 0, 1, 0]


def test_rows_move_once_a_period_and_only_with_a_success():
    table = RankTable(8, 0.2, groups=2)
    results = generation([1, 1, -1, -1], group=[0, 0, 0, 1], strategy=[0, 1, 1, 0])
    table.learn(results, None)
    assert table.probabilities.tolist() == [[0.5, 0.5]] * 2
    table.learn(results, None)
    assert table.probabilities == approx(np.array([[0.4 + 0.4 / 3, 0.4 + 0.2 / 3], [0.5, 0.5]]))
    assert not table.tries.any()


def test_pairs_are_credited_by_their_rounded_values_and_weighted_by_f():
    table = JointTable(3, 0.5)
    table.learn(generation([1, 1, -1], f=[0.24, 0.76, 0.84], cr=[0.96, 0.0, 0.04]), None)
    gained = table.probabilities.reshape(11, 11) - 0.5 / 121
    assert (gained[2, 10], gained[8, 0], gained.sum()) == approx((0.5 / 3, 1 / 3, 0.5))


def test_a_pair_is_drawn_around_its_cell():
    table, offspring = JointTable(100, 0.2), offspring_of(run_with([1, 2, 3, 4]), [0] * 5000)
    table.probabilities[0] = np.arange(121) == 11 * 8 + 3
    table.draw(offspring)
    assert np.median([offspring.tags["f"], offspring.tags["cr"]], axis=1) == approx(
        [0.8, 0.3], abs=0.01
    )
