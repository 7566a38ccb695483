"""The members are the corners of a cube, so a mutant's coordinates are the members' weights."""

import numpy as np
import pytest

from evotell_engine.de.parts.elite import Share
from evotell_engine.de.variants.apgsk_imode import GainingSharing, MultiOperator
from evotell_engine.de.variants.ebo_with_cmar.ebo import EboMutation
from evotell_engine.de.variants.madde import ThreeMutations
from evotell_engine.de.variants.rdex import WithOrdered
from tests.support.algorithms import offspring_of, run_with

SIZE, COUNT = 20, 300
MADDE = ThreeMutations(Share(0.1), Share(0.2))


def weights(mutation, strategy=0, parent=SIZE - 1, progress=0.0):
    run = run_with(range(SIZE), points=np.eye(SIZE), progress=progress)
    return mutation.mutants(
        offspring_of(run, [parent] * COUNT, f=[0.5] * COUNT, strategy=[strategy] * COUNT)
    )


@pytest.mark.parametrize(
    ("mutation", "strategy", "parent", "others", "elite"),
    [
        (MADDE, 0, 0.5, [-0.5, 0.5, 0.5], 2),
        (MADDE, 1, 1, [-0.5, 0.5], SIZE),
        (MADDE, 2, 0, [-0.25, 0.25, 0.5], 4),
        (MultiOperator(), 1, 0.5, [-0.5, 0.5, 0.5], 5),
        (MultiOperator(), 2, 0, [-0.5, 0.5, 0.5], 10),
        (EboMutation(), 0, 0.5, [-0.5, 0.5, 0.5], SIZE),
        (EboMutation(), 1, 0.5, [-0.5, 0.5, 0.5], 2),
    ],
)
def test_the_terms_of_a_mutation(mutation, strategy, parent, others, elite):
    made = weights(mutation, strategy)
    assert (made[:, -1] == parent).all()
    apart = made[np.count_nonzero(made[:, :-1], axis=1) == len(others), :-1]  # none coincide
    assert {tuple(sorted(row[row != 0])) for row in apart} == {tuple(others)}
    assert (apart[:, :elite] > 0).any(axis=1).all()


@pytest.mark.parametrize(("parent", "better", "worse"), [(0, 1, 2), (7, 6, 8), (19, 17, 18)])
def test_a_junior_learns_from_its_neighbours_and_a_third(parent, better, worse):
    steps = (weights(GainingSharing(), parent=parent) - np.eye(SIZE)[parent]) / 0.5
    assert (steps[:, [better, worse]] == [1, -1]).all()
    steps[:, [parent, better, worse]] = 0
    assert (steps.sum(axis=1) == np.sign(parent - np.abs(steps).argmax(axis=1))).all()


def test_a_senior_learns_from_the_best_tenth_and_the_worst():
    made = weights(GainingSharing(), parent=7, progress=1)
    assert (made[:, :2].sum(axis=1) == 0.5).all()
    assert (made[:, -2:].sum(axis=1) == -0.5).all()


def test_the_ordered_mutation_subtracts_the_worst_of_its_three():
    run = run_with(range(SIZE), points=np.eye(SIZE), name="rdex")
    offspring = offspring_of(run, [SIZE - 1] * COUNT, f=[1.0] * COUNT, strategy=[1] * COUNT)
    for row in WithOrdered(None, run.design.archive).mutants(offspring):
        assert row[row != 0].tolist() == [1, 1, -1]
        assert row[:3].any()
