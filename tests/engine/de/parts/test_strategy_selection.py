import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.control import Fixed
from evotell_engine.de.parts.sampling import clipped_normal
from evotell_engine.de.parts.strategy_selection import (
    ByParameter,
    ByProgress,
    BySuccess,
    StrategyMedians,
)
from tests.support.algorithms import generation, offspring_of, run_with


@pytest.mark.parametrize(("eta", "strategy"), [(0, 0), (0.24, 0), (0.25, 1), (0.74, 2), (1, 3)])
def test_eta_picks_a_quarter_of_the_pool(eta, strategy):
    offspring = offspring_of(run_with([1, 2, 3, 4], name="sajade"), [0])
    ByParameter(Fixed("eta", eta)).draw(offspring)
    assert offspring.tags["strategy"].tolist() == [strategy]


def test_the_mix_follows_the_progress():
    offspring = offspring_of(run_with([1, 2, 3, 4], progress=0.25), [0] * 20_000)
    ByProgress(0.1, 1).draw(offspring)
    assert offspring.tags["strategy"].mean() == approx(0.325, abs=0.015)


def test_probabilities_follow_the_success_rates_in_a_full_window():
    choice, seen = BySuccess(3, period=2), []
    for gains in [1, 1, -1], [1, -1, -1], [-1, -1, 1]:
        choice.learn(generation(gains, strategy=[0, 0, 1]), None)
        seen.append(choice.probabilities)
    assert seen[0] == approx([1 / 3] * 3)
    assert seen[1] == approx(np.array([0.76, 0.01, 0.01]) / 0.78)
    assert seen[2] == approx(np.array([0.26, 0.51, 0.01]) / 0.78)


def test_each_strategy_has_the_median_of_its_recent_successes():
    rate, seen = StrategyMedians(3, period=2, sampler=clipped_normal, uncrossed=2), []
    for rates in [0.1, 0.2, 0.0], [0.9, 0.4, 0.0], [0.8, 0.7, 0.0]:
        rate.learn(generation([1, 1, -1], strategy=[0, 0, 1], cr=rates), None)
        seen.append(rate.medians[:2].tolist())
    assert seen == [[0.5, 0.5], approx([0.3, 0.5]), approx([0.75, 0.5])]
    offspring = offspring_of(run_with([1, 2, 3, 4]), [0] * 3000, strategy=[0, 1, 2] * 1000)
    rate.draw(offspring)
    assert offspring.tags["cr"].reshape(-1, 3).mean(axis=0) == approx([0.75, 0.5, 1], abs=0.015)
