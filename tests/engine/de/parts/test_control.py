import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.control import (
    Inherited,
    RunningMean,
    RunningScale,
    SuccessRate,
    SuccessTanh,
)
from evotell_engine.de.parts.sampling import clipped_normal
from tests.support.algorithms import Driver, generation, offspring_of, run_with

MANY = 20_000


def drawn(control, tag, success_rate=0.5, **tags):
    run = run_with([1, 2, 3, 4])
    run.success_rate = success_rate
    offspring = offspring_of(run, [0] * MANY, **tags)
    control.draw(offspring)
    return offspring.tags[tag]


def test_running_means_move_towards_the_successes_only():
    rate, scale = RunningMean("cr", 0.1, clipped_normal), RunningScale(0.1)
    for gains in [1, 9, -1], [-1, -1, -1]:
        for part in rate, scale:
            part.learn(generation(gains, cr=[0.6, 1, 0], f=[0.25, 1, 0.1]), None)
        assert (rate.mean, scale.mean) == approx((0.45 + 0.08, 0.45 + 0.085))


def test_the_first_generation_has_its_own_spread():
    eta = RunningMean("eta", 0.1, clipped_normal, first_spread=1 / 6)
    assert drawn(eta, "eta").std() == approx(1 / 6, abs=0.005)
    eta.learn(generation([-1], eta=[0.5]), None)
    assert drawn(eta, "eta").std() == approx(0.1, abs=0.005)


def test_only_the_marked_strategies_lose_the_cauchy_tail():
    scales = drawn(RunningScale(0.1, [False, True]), "f", strategy=[0, 1] * (MANY // 2))
    assert np.mean(scales[::2] == 1) == approx(0.067, abs=0.01)
    assert scales[1::2].max() < 1


def test_an_inherited_value_is_renewed_now_and_then():
    scales = drawn(Inherited("f", 0.1, initial=0.5, low=0.1), "f")
    assert np.mean(scales == 0.5) == approx(0.9, abs=0.01)
    assert (scales.min(), scales.max()) == approx((0.1, 1), abs=0.01)


def test_only_winners_pass_their_values_on():
    driver = Driver("jde", {"population": 4, "f_renewal": 1})
    driver.absorb(driver.propose(), [5, 5, 5, 5])
    batch = driver.propose()
    driver.absorb(batch, [9, 1, 9, 9])
    assert driver.population.traits["f"].tolist() == [0.5, batch.tags["f"][1], 0.5, 0.5]


@pytest.mark.parametrize(("success_rate", "centre"), [(0.05, 0.4729), (0.2, 0.6687), (0.5, 0.8409)])
def test_the_success_rate_rule_centres_on_the_fourth_root(success_rate, centre):
    positive = 0.5 + np.arctan(centre / 0.1) / np.pi
    above = np.mean(drawn(SuccessRate(4), "f", success_rate) > centre)
    assert above == approx(0.5 / positive, abs=0.012)


@pytest.mark.parametrize(("success_rate", "centre"), [(0, 0.4), (0.1, 0.5155), (0.5, 0.6467)])
def test_the_tanh_rule(success_rate, centre):
    scales = drawn(SuccessTanh(), "f", success_rate)
    assert (scales.mean(), scales.std()) == approx((centre, 0.02), abs=0.001)
