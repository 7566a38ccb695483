"""Comparing results with several objectives. A row holds one result's, and lower is better."""

import numpy as np

from evotell_engine.algorithm import Responses
from evotell_engine.arrays import Floats, Ints
from evotell_engine.results.results import total_violation

OBJECTIVES = range(1, 33)  # how many an algorithm for several takes
# Stands for infinity, and leaves room to take differences.
VAST = 1e300


def judged(responses: Responses, scores: Floats) -> tuple[Floats, Floats]:
    """Finite objectives, and total violations that are infinite only for a failure."""
    failed = scores == np.inf
    objectives = np.where(failed[:, None], VAST, responses.objectives.clip(-VAST, VAST))
    violations = np.minimum(total_violation(responses.constraints), VAST)
    return objectives, np.where(failed, np.inf, violations)


def pareto_ranks(objectives: Floats) -> Ints:
    """0 for the rows that none dominates, 1 for those that only they dominate, and so on."""
    import moocore  # late, since a study with one objective never needs it

    return np.asarray(moocore.pareto_rank(objectives), np.int64)


def crowding_distances(objectives: Floats) -> Floats:
    """The sides of the box between each row's neighbours, summed (Deb et al. 2002, section III-B).

    The ends of each objective that varies are infinitely far from the rest.
    """
    distances = np.zeros(len(objectives))
    for column in objectives.T:
        order = column.argsort(kind="stable")
        values = column[order]
        if (span := values[-1] - values[0]) > 0:
            distances[order[1:-1]] += (values[2:] - values[:-2]) / span
            distances[order[[0, -1]]] = np.inf
    return distances


def least_crowded(objectives: Floats, count: int) -> Ints:
    """The `count` rows that remain when the most crowded go one by one, in rising order."""
    rows = np.arange(len(objectives))
    while (excess := len(rows) - count) > 0:
        # A long list loses several at a time, or the cost would grow with its square.
        crowded = crowding_distances(objectives[rows]).argsort(kind="stable")[: 1 + excess // 100]
        rows = np.delete(rows, crowded)
    return rows


def survivors(objectives: Floats, violations: Floats, count: int) -> Ints:
    """The best `count` rows in rising order: by violation, then Pareto rank, then crowding."""
    feasible = np.flatnonzero(violations == 0)
    if len(feasible) <= count:
        return np.sort(violations.argsort(kind="stable")[:count])
    ranks = pareto_ranks(objectives[feasible])
    last = np.sort(ranks)[count - 1]
    sure, tied = feasible[ranks < last], feasible[ranks == last]
    return np.sort(np.append(sure, tied[least_crowded(objectives[tied], count - len(sure))]))
