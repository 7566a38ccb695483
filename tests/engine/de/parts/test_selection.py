import numpy as np
import pytest

from evotell_engine.algorithm import Batch
from evotell_engine.de.parts.selection import OneToOne, Ties
from tests.support.algorithms import run_with


@pytest.mark.parametrize(
    ("ties", "points", "archive", "success"),
    [
        (Ties.LOSE, [10, 1, 2, 3], [0], [0]),
        (Ties.REPLACE, [10, 11, 2, 3], [0], [0]),
        (Ties.ARCHIVE, [10, 11, 2, 3], [0, 1], [0]),
        (Ties.SUCCEED, [10, 11, 2, 3], [0, 1], [0, 1]),
    ],
)
def test_a_better_an_equal_a_worse_and_a_failed_trial(ties, points, archive, success):
    run = run_with([5, 5, 5, np.inf], points=[[0], [1], [2], [3]])
    batch = Batch(np.array([[10.0], [11], [12], [13]]), {"seat": np.arange(4)})
    rivals, succeeded = OneToOne(ties).compete(run, batch, np.array([4, 5, 6, np.inf]))
    assert rivals.tolist() == [5, 5, 5, np.inf]
    assert run.population.points[:, 0].tolist() == points
    assert run.design.archive.points[:, 0].tolist() == archive
    assert np.flatnonzero(succeeded).tolist() == success
