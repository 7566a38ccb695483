import numpy as np
from pytest import approx

from evotell_engine.algorithm import Batch
from evotell_engine.de.variants.genetic import GeneralizedGap, MinimalGap
from tests.support.algorithms import run_with, shares


def test_g3_keeps_the_best_two_of_two_members_and_the_children():
    run, values = run_with([5, 1, 7, 9]), np.array([8.0, 6, 2])
    batch = Batch(np.zeros((3, 2)), {"pair": np.array([[0, 3]] * 3)})
    GeneralizedGap(3, 3).compete(run, batch, values)
    assert run.population.values.tolist() == [5, 1, 7, 2]


def test_g3_always_has_the_best_member_first_and_distinct_mates():
    run = run_with([5, 1, 7, 9])
    drawn = {tuple(GeneralizedGap(3, 2).offspring(run, 9).tags["parents"][0]) for _ in range(80)}
    assert drawn == {(1, a, b) for a in (0, 2, 3) for b in (0, 2, 3) if a != b}


def test_mgg_waits_for_the_family_and_keeps_its_best_and_one_by_rank():
    run, selection, drawn = run_with([0] * 4), MinimalGap(3, 3), []
    tags = {"parents": [[0, 1, 2]] * 3, "family": [7] * 3, "siblings": [3] * 3}
    batch = Batch(np.zeros((3, 2)), {name: np.array(tag) for name, tag in tags.items()})
    for _ in range(1000):
        run.population.values[:2] = 3, 1
        selection.compete(run, batch.take(slice(2)), np.array([0, np.inf]))
        assert run.population.values[0] == 3
        selection.compete(run, batch.take(slice(2, 3)), np.array([2.0]))
        assert run.population.values[0] == 0
        drawn.append(int(run.population.values[1]))
    assert shares(drawn, 4) == approx([0, 3 / 6, 2 / 6, 1 / 6], abs=0.04)


def test_an_mgg_batch_ends_before_the_first_family_that_needs_an_earlier_outcome():
    run, selection, staked = run_with([0] * 30), MinimalGap(3, 1), None
    for _ in range(50):
        families = selection.offspring(run, 100).tags["parents"].tolist()
        assert staked is None or staked & set(families[0])
        staked = set()
        for family in families:
            assert len(set(family) - staked) == 3
            staked |= set(family[:2])
