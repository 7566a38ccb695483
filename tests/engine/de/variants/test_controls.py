"""The parts that choose strategies, F and CR."""

import numpy as np
import pytest
from pytest import approx

from evotell_engine.de.parts.strategy_selection import ByRelativeGain
from evotell_engine.de.variants.apgsk_imode import KnowledgeSettings
from evotell_engine.de.variants.ea4eig.ide import IndividualDependent, by_rank
from evotell_engine.de.variants.ebo_with_cmar.ebo import Frequency, best_of
from evotell_engine.de.variants.epsde import RATES, SCALES, STRATEGIES, Ensemble
from evotell_engine.de.variants.lshade_spacma import SourceHistory
from evotell_engine.de.variants.rdex import Branch
from evotell_engine.de.variants.scheduled import FittedRate, Sinusoid, cosine_elite
from evotell_engine.de.variants.zepde import ByMerit, Zones
from tests.support.algorithms import generation, offspring_of, run_with, shares


def learnt(part, results, progress=0.5):
    with np.errstate(all="ignore"):
        part.learn(results, run_with([1, 2, 3, 4], progress=progress))
    return part


def drawn(part, progress=0.5, count=3000):
    offspring = offspring_of(run_with([1, 2, 3, 4], progress=progress), [0] * count)
    part.draw(offspring)
    return offspring.tags


def test_shares_follow_mean_gains_and_the_last_takes_what_is_left():
    part = learnt(ByRelativeGain(3), generation([0.2, 6, -1, 0.8], strategy=[0, 1, 1, 2]))
    assert part.shares == approx([0.1, 0.75, 0.2])
    assert shares(drawn(part)["strategy"], 3) == approx([0.1, 0.75, 0.15], abs=0.025)
    assert learnt(part, generation([1, 1], strategy=[0, 1])).shares == approx([1 / 3] * 3)


def test_the_sine_wave_swings_every_other_generation():
    wave, pairs = Sinusoid(0.25), []
    for _ in range(4):
        tags = drawn(wave, progress=0.4, count=1)
        pairs += [*tags["f"], *tags["cr"]]
        learnt(wave, generation([1]))
    assert pairs == approx([0.7, 0.3, 0.5, 0.5, 0.3, 0.7, 0.5, 0.5])


def test_dn_dade_fits_cr_to_its_successes_and_narrows_its_elite():
    part = learnt(FittedRate(), generation([3, 1, -1], cr=[0.2, 0.6, 0.9]))
    assert (part.mean, part.spread) == approx((0.3, 0.05**0.5))
    runs = [run_with([0] * 10, progress=progress) for progress in (0, 0.5, 1)]
    assert [cosine_elite(offspring_of(run, [0])) for run in runs] == [5, 3, 1]


def test_epsde_draws_winners_as_often_as_trials_fail():
    assert len({*zip(STRATEGIES, SCALES, RATES, strict=True)}) == 162
    part = learnt(Ensemble(), generation([1, 1, -1], setting=[7, 7, 9], proven=[True, False, True]))
    assert part.wins.sum() == part.wins[7] == 1  # the proven one pushed out a win
    assert (drawn(part)["setting"] == 7).mean() == approx(0.5, abs=0.03)


def test_zepde_moves_its_probabilities_by_a_hundredth_at_most():
    results = generation([9, 0, 0, 0, 0], strategy=range(5))
    assert learnt(ByMerit(), results).probabilities == approx(np.array([21, 19, 19, 19, 19]) / 97)
    assert not drawn(ByMerit(), progress=0.1)["strategy"].any()


def test_a_zone_centres_on_its_successes_and_at_first_holds_its_members():
    tags = {"zone": [0, 0, 3], "f": [0.1, 0.4, 0.9], "cr": [0.4, 0.1, 0.9]}
    zones = learnt(Zones(), generation([3, 1, -1], **tags))
    assert zones.centres[[0, 3]].ravel() == approx([0.2, 0.3, 0.75, 0.75])
    assert not drawn(zones, progress=0.3)["zone"].any()
    assert drawn(zones, progress=0.4)["zone"].any()


@pytest.mark.parametrize(("gains", "cell"), [([3, 1], 0.45), ([-1, 1], 0.6)])
def test_the_chance_of_a_cma_sample_follows_its_share_of_the_gains(gains, cell):
    history = learnt(SourceHistory(2, 0.5, blend=0.2), generation(gains, strategy=[0, 1]))
    assert history.cells == approx([cell, 0.5])


def test_apgsk_credits_each_setting_with_at_least_a_twentieth():
    part = learnt(KnowledgeSettings(), generation([7, 3], setting=[2, 1]))
    credit = np.array([0.05, 0.3, 0.6, 0.05])
    assert part.chances == approx(0.95 * np.array([0.85, 0.05, 0.05, 0.05]) + 0.05 * credit)
    assert (drawn(part, progress=0.3)["f"] == -0.1).all()


@pytest.mark.parametrize(
    ("branch", "progress", "share"),
    [(Branch(0.7, 5), 0.69, 0), (Branch(0.7, 5), 0.7, 0.7), (Branch(0.6, 5, growing=True), 0.6, 1)],
)
def test_when_the_ordered_mutation_is_used(branch, progress, share):
    tags = drawn(branch, progress)
    assert tags["strategy"].mean() == approx(share, abs=0.03)
    assert (tags["cell"] == 5).mean() == approx(share / 6, abs=0.03)


def test_its_share_follows_the_gains_if_both_mutations_had_some():
    assert learnt(Branch(0.7, 5), generation([3, 1], strategy=[0, 1])).share == 0.25
    assert learnt(Branch(0.7, 5), generation([3, -1], strategy=[0, 1])).share == 0.7


def test_the_best_of_two_among_four():
    assert best_of(2, 4) == approx([3 / 6, 2 / 6, 1 / 6])


def test_ebo_writes_its_frequency_one_cell_ahead():
    assert learnt(Frequency(3, 0.5), generation([1], frequency=[0.2])).cells == approx(
        [0.5, 0.2, 0.5]
    )


def test_ide_draws_by_rank_and_ends_its_first_stage_early_when_idle():
    draws = by_rank(np.random.default_rng(1), np.tile([4, 9], 2000), 10).reshape(-1, 2)
    assert draws.mean(axis=0) == approx([0.5, 1 - 0.1 * (2 / np.pi) ** 0.5], abs=0.01)
    part = IndividualDependent(30)
    for gain in -1, 1, -1, -1, -1:
        assert part.switch == 15
        learnt(part, generation([gain]))
    assert part.switch == 4
