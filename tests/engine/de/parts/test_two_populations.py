import numpy as np

from evotell_engine.algorithm import Batch
from evotell_engine.de.parts.elite import Share
from evotell_engine.de.parts.two_populations import NewestToTop
from tests.support.algorithms import offspring_of, run_with


def two_populations():
    """Each point lies at its own value."""
    return run_with([30, 10, 40, 20], points=[[30], [10], [40], [20]], name="l-ntade")


def compete(run, values, rivals):
    values = np.array(values, float)
    batch = Batch(values[:, None], {"rival": np.array(rivals, float)})
    return run.design.selection.compete(run, batch, values)[1].tolist()


def test_successes_overwrite_the_ring_in_turn_and_the_top_keeps_the_best():
    run = two_populations()
    assert compete(run, [35, 25, 20], rivals=[40, 10, 20]) == [True, False, True]
    assert run.population.points[:, 0].tolist() == [35, 20, 30, 40]
    assert run.design.archive.points[:, 0].tolist() == [10, 20, 20, 30]
    compete(run, [1, 2, np.inf, 3], rivals=[9, 9, np.inf, 9])
    assert run.population.values.tolist() == [3, 20, 1, 2]
    assert run.design.archive.values.tolist() == [1, 2, 3, 10]


def test_mutants_mix_the_two_populations():
    run = two_populations()
    run.design.archive.points = np.array([[100.0], [200], [400], [800]])
    offspring = offspring_of(run, [0] * 500, f=[0.5] * 500)
    mutants = NewestToTop(Share(0.5), pressure=3).mutants(offspring)
    # The base is 10 and pbest is 200, so rows 0, 2 and 3 are left for the difference.
    differences = 10 - 400, 10 - 800, 30 - 100, 30 - 800, 40 - 100, 40 - 400
    assert set(mutants[:, 0]) == {10 + 95 + each / 2 for each in differences}
