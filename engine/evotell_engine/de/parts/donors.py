"""Which members lend their vectors to a mutant, and those vectors as (trials, dimension)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from evotell_engine.arrays import Floats, Ints
from evotell_engine.de.parts.archive import stacked
from evotell_engine.de.parts.base import Brood, Run
from evotell_engine.de.parts.population import ranks
from evotell_engine.de.parts.sampling import (
    avoiding,
    distinct,
    exponential_ranks,
    indices,
    indices_except,
    linear_ranks,
)

# From the brood, the rows in order, the size of the elite and the number of donors: each
# trial's pbest (trials,) and its donors (donors, trials), as rows of the population.
Donors: TypeAlias = Callable[[Brood, Ints, Ints | int, int], tuple[Ints, Ints]]


@dataclass(frozen=True)
class UniformDonors:
    """Distinct from each other and from the parent; pbest may be any of them."""

    apart_until: float = 0  # the progress up to which pbest is not the parent

    def __call__(
        self, brood: Brood, order: Ints, elite: Ints | int, count: int
    ) -> tuple[Ints, Ints]:
        pbest = order[_pbest_rank(brood, order, elite, self.apart_until)]
        return pbest, distinct(brood.rng, len(order), count, brood.parents)


def distinct_donors(brood: Brood, order: Ints, elite: Ints | int, count: int) -> tuple[Ints, Ints]:
    """Parent, pbest and donors all differ (Stanovov and Semenkin 2024, eq. 4)."""
    pbest = order[indices_except(brood.rng, elite, ranks(order)[brood.parents])]
    return pbest, distinct(brood.rng, len(order), count, brood.parents, pbest)


def linear_rank_donors(
    brood: Brood, order: Ints, elite: Ints | int, count: int
) -> tuple[Ints, Ints]:
    """Better members lend more often; the parent may be one of them (L-SHADE-RSP)."""
    chosen = [_pbest_rank(brood, order, elite, apart_until=0.5)]
    law = linear_ranks(len(order))
    for _ in range(count):
        chosen.append(avoiding(brood.rng, law, *chosen))
    rows = order[np.array(chosen)]
    return rows[0], rows[1:]


@dataclass(frozen=True)
class ExponentialRankDonors:
    """Two donors: the first uniform, the second by rank (NL-SHADE-RSP)."""

    pressure: float

    def __call__(
        self, brood: Brood, order: Ints, elite: Ints | int, count: int
    ) -> tuple[Ints, Ints]:
        rng, size = brood.rng, len(order)
        parent = ranks(order)[brood.parents]
        pbest = indices_except(rng, elite, parent)
        first = indices_except(rng, size, pbest)
        second = avoiding(rng, exponential_ranks(size, self.pressure), parent, pbest, first)
        return order[pbest], order[np.array([first, second])]


def _pbest_rank(brood: Brood, order: Ints, elite: Ints | int, apart_until: float) -> Ints:
    if brood.run.context.progress < apart_until:
        return indices_except(brood.rng, elite, ranks(order)[brood.parents])
    return indices(brood.rng, elite, brood.count)


def members(brood: Brood, rows: Ints) -> Floats:
    return brood.run.population.points.take(rows, axis=0)


def donors(brood: Brood, count: int) -> Floats:
    """`count` random members for each trial, distinct from each other and from the parent."""
    return members(brood, distinct(brood.rng, len(brood.run.population), count, brood.parents))


def donors_and_archived(brood: Brood) -> tuple[Floats, Floats, Floats]:
    """Two donors, and a third that may also come from the archive."""
    rows = distinct(brood.rng, len(brood.run.population), 2, brood.parents)
    pool = with_archive(brood.run)
    (third,) = distinct(brood.rng, len(pool), 1, brood.parents, *rows)
    first, second = members(brood, rows)
    return first, second, pool.take(third, axis=0)


def among_best(brood: Brood, elite: Ints | int) -> Floats:
    """Any of the `elite` best members."""
    order = brood.run.population.order()
    return members(brood, order[indices(brood.rng, elite, brood.count)])


def with_archive(run: Run) -> Floats:
    """The population, and below it the archive."""
    points, archived = run.population.points, run.design.archive.points
    return stacked(points, archived) if len(archived) else points
