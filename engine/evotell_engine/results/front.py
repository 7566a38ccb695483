"""Which feasible results make up the front. Lower is better in every objective here."""

import numpy as np

from evotell_engine.arrays import Bools, Floats


def non_dominated(losses: Floats) -> Bools:
    """Which rows no other dominates. Equal rows all stay."""
    if len(losses) < 2:
        return np.ones(len(losses), bool)
    import moocore  # late, since only a study with several objectives needs it

    # By rank, because moocore's sweeps use infinity as a sentinel.
    ranks = np.column_stack([np.unique(column, return_inverse=True)[1] for column in losses.T])
    return np.asarray(moocore.is_nondominated(ranks.astype(float), keep_weakly=True))


def extends(front: Floats, losses: Floats) -> Bools:
    """Which rows would better the front: none of its points is as good in every objective."""
    return np.array([not (front <= row).all(axis=1).any() for row in losses], bool)
