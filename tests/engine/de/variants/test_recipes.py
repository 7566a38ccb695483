"""What sets single variants apart. The contract tests cover what they all share."""

import numpy as np
import pytest

from evotell_engine import registry
from evotell_engine.de.parts.control import SuccessRate
from evotell_engine.de.parts.strategies import STRATEGIES
from evotell_engine.de.variants.sapa import MIXES
from evotell_engine.de.variants.success_rate import ROOTS
from evotell_engine.errors import InvalidArgument
from tests.support.algorithms import Driver, sphere


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("sajade", [100, 100, 100]),
        ("l-ram-japde", [160, 480, 800]),
        ("l-shade", [180, 540, 900]),
        ("jso", [182, 466, 692]),
        ("l-shade-rsp", [348, 724, 1017]),
        ("l-shade-sr", [278, 579, 814]),
        ("nl-shade-lbc-sr", [230, 690, 1150]),
    ],
)
def test_published_population_sizes(name, sizes):
    assert [len(Driver(name, dimension=d, budget=9999).propose()) for d in (10, 30, 50)] == sizes


@pytest.mark.parametrize("crossover", ["binomial", "exponential"])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_classic_de_works_with_every_strategy(strategy, crossover):
    options = {"population": 20, "strategy": strategy, "crossover": crossover, "f": 0.6}
    assert sphere(Driver("de", options, budget=1200).finish().points).min() < 0.02


@pytest.mark.parametrize("strategy", ROOTS)
def test_l_shade_sr_shrinks_only_as_far_as_its_strategy_allows(strategy):
    driver = Driver("l-shade-sr", {"population": 10, "strategy": strategy}).finish()
    assert len(driver.population) == max(4, 1 + STRATEGIES[strategy].donors)


@pytest.mark.parametrize("name", [name for name in registry.algorithms() if name.endswith("-sr")])
def test_the_success_rate_rule_takes_its_root_from_the_options(name):
    assert Driver(name, {"root": 2}).algorithm.run.design.scale == SuccessRate(2)


@pytest.mark.parametrize("name", ["sajade", "sajade2", "sajade3", "uniform-jade"])
def test_the_pool_can_be_chosen(name):
    report = Driver(name, {"pool": ["best/1", "rand/2"]}).finish().context.reports[-1]
    assert report["share:best/1"] + report["share:rand/2"] == pytest.approx(1)


def test_sajade_learns_the_greedy_end_of_a_pool_on_the_sphere():
    # Gong et al. 2011, section IV-E: the mean of eta settles near 0.15.
    options = {"pool": ["best/1", "rand/2", "rand/3", "rand/4"]}
    driver = Driver("sajade", options, dimension=30, budget=15_000).finish()
    assert driver.algorithm.run.design.strategy.eta.mean == pytest.approx(0.15, abs=0.05)


@pytest.mark.parametrize("mix", MIXES)
def test_sapas_mixes(mix):
    reports = Driver("sapa", {"mix": mix}, budget=5000).finish().context.reports
    shares = [report["share:current-to-best/1"] for report in (reports[0], reports[-1])]
    assert 1 - np.array(shares) == pytest.approx(MIXES[mix], abs=0.12)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("de", {"population": 9, "strategy": "rand/4"}, "at least 10 .* not 9"),
        ("sade", {"population": 5}, "at least 6 .* not 5"),
        ("sapa", {"max_population": 80}, r"max_population \(80\), not at 100"),
        ("sapa", {"max_population": 10**7}, "5,000,000 cells"),
        ("nl-shade-rsp-mid", {"restart_population": 10**7}, "5,000,000 cells"),
        ("l-ntade-sr", {"f_bias": 2}, "no option 'f_bias'"),
    ],
)
def test_options_that_do_not_fit_together_are_refused(name, options, message):
    with pytest.raises(InvalidArgument, match=message):
        registry.get(name).check(options, 30, 1000)
