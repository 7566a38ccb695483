from dataclasses import replace

import numpy as np
import pytest

from evotell_engine import registry
from evotell_engine.algorithm import Context, Responses, ResultShape
from evotell_engine.de.parts.decomposition import neighbourhoods, spread_weights
from evotell_engine.de.parts.dominance import crowding_distances, survivors

LINE = [[0, 4], [1, 3], [3, 1], [4, 0]]


def tell(algorithm, batch, objectives, violations=0.0):
    count = len(batch)
    limits = np.broadcast_to(violations, count)[:, None]
    responses = Responses(np.array(objectives, float), limits, np.empty((count, 0)))
    algorithm.absorb(replace(batch, responses=responses), np.zeros(count))


def started(name, objectives, **options):
    shape = ResultShape(objectives=2, constraints=1)
    context = Context(np.zeros(2), np.ones(2), 1000, np.random.default_rng(0), shape=shape)
    algorithm = registry.get(name).start(context, {"population": len(objectives), **options})
    tell(algorithm, algorithm.propose(1000), objectives)
    return algorithm


def members(algorithm):
    return algorithm.run.design.selection.objectives.tolist()


def test_crowding_is_the_box_between_the_neighbours():
    objectives = np.array([[0, 8, 5], [1, 4, 5], [3, 2, 5], [4, 0, 5]], float)
    assert crowding_distances(objectives).tolist() == [np.inf, 1.5, 1.25, np.inf]


def test_survivors_go_by_violation_then_rank_then_crowding():
    objectives = np.array([[0, 4], [1, 3], [1.1, 2.9], [4, 0], [5, 5], [0, 0], [0, 0]])
    violations = np.array([0, 0, 0, 0, 0, 2, 1.0])
    kept = [survivors(objectives, violations, count).tolist() for count in (3, 5, 6)]
    assert kept == [[0, 2, 3], [0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 6]]


@pytest.mark.parametrize(
    ("trial", "violation", "expected"),
    [
        ([0, 3.5], 0, [[0, 3.5], *LINE[1:]]),
        ([1, 4], 0, LINE),
        ([-1, -1], 1, LINE),
        ([2, 2], 0, [*LINE, [2, 2]]),
    ],
    ids=["dominates", "is dominated", "is infeasible", "neither"],
)
def test_in_gde3_a_trial_replaces_its_parent_or_loses_or_joins(trial, violation, expected):
    algorithm = started("gde3", LINE)
    tell(algorithm, algorithm.propose(4).take(slice(1)), [trial], violation)
    assert members(algorithm) == expected


def test_gde3_cuts_its_population_back_after_a_generation():
    algorithm = started("gde3", LINE)
    tell(algorithm, algorithm.propose(4), [[2, 0.5], [9, 9], [9, 9], [9, 9]])
    assert members(algorithm) == [[0, 4], [1, 3], [4, 0], [2, 0.5]]


def test_weightings_lie_on_a_lattice_and_know_their_neighbours():
    shares = np.array([0, 0.25, 0.5, 0.75, 1])
    assert spread_weights(5, 2) == pytest.approx(np.column_stack([shares, 1 - shares]), abs=1e-4)
    assert neighbourhoods(5, 2, 3)[0].tolist() == [0, 1, 2]
    assert spread_weights(100, 8).sum(axis=1) == pytest.approx(np.ones(100), abs=1e-3)


@pytest.mark.parametrize("replacements", [1, 2, 3])
def test_in_moead_a_trial_replaces_only_so_many(replacements):
    algorithm = started("moead-de", LINE, replacements=replacements)
    tell(algorithm, algorithm.propose(4).take(slice(1)), [[-1, -1]])
    assert members(algorithm).count([-1, -1]) == replacements
