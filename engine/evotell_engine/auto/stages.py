"""With the budget that a published variant was tuned for, that variant gets most of it."""

from dataclasses import replace

import numpy as np

from evotell_engine.algorithm import Batch, Context, Responses, State
from evotell_engine.arrays import Floats
from evotell_engine.auto.adapter import UnitCubeAdapter
from evotell_engine.de.evolution import Evolution
from evotell_engine.de.variant import Variant
from evotell_engine.de.variants.shade import JSO
from evotell_engine.de.variants.two_populations import L_SRTDE

HANDOVER = 10_000  # evaluations for each dimension
PRELUDE = 0.1  # of the budget


def variant_for(dimension: int) -> Variant:
    return JSO if dimension < 20 else L_SRTDE


class Stages:
    """A prelude of `auto`'s own, then the variant until it has converged, then `auto` again.

    Each starts from nothing, since the best point so far would pull it into the same basin.
    """

    def __init__(self, context: Context, population: int | None) -> None:
        self._context, self._population = context, population
        self._early = replace(context, budget=int(PRELUDE * context.budget), evaluations=0)
        self._late = replace(context, budget=context.budget - self._early.budget)
        self._prelude = UnitCubeAdapter(self._early, population, min_batch=1, without=())
        options = {"population": population} if population else {}
        design = variant_for(context.dimension).design(options, context.dimension, context.budget)
        self._variant = Evolution(self._late, design)
        self._coda: UnitCubeAdapter | None = None

    def propose(self, limit: int) -> Batch:
        early = self._early
        if room := early.budget - early.evaluations - early.outstanding:
            batch = self._prelude.propose(min(limit, room))
            early.outstanding += len(batch)
            return batch
        # The prelude's results must all be in, since their tags are like the coda's.
        if not self._coda and not early.outstanding and self._variant.converged:
            self._coda = self._new_coda()
        self._refresh()
        return (self._coda or self._variant).propose(limit)

    def absorb(self, batch: Batch, values: Floats) -> None:
        own = "origin" in batch.tags
        if self._coda:
            if own:
                self._coda.absorb(batch, values)
        elif own:
            self._early.outstanding -= len(batch)
            self._early.evaluations += len(batch)
            self._prelude.absorb(batch, values)
        else:
            self._refresh()
            self._variant.absorb(batch, values)

    def adopt(self, points: Floats, values: Floats, responses: Responses | None = None) -> None:
        if self._coda:
            self._coda.adopt(points, values, responses)
        else:
            self._refresh()
            self._prelude.adopt(points, values, responses)
            if (useful := values < np.inf).any():
                self._variant.adopt(points[useful], values[useful])

    def save(self) -> State:
        early = self._early
        return {
            "counts": [early.budget, early.evaluations, early.outstanding],
            "prelude": self._prelude.save() if early.evaluations < early.budget else None,
            "variant": None if self._coda else self._variant.save(),
            "coda": self._coda.save() if self._coda else None,
        }

    def load(self, state: State) -> None:
        self._early.budget, self._early.evaluations, self._early.outstanding = state["counts"]
        if state["prelude"]:
            self._prelude.load(state["prelude"])
        if state["coda"]:
            self._coda = self._new_coda()
            self._coda.load(state["coda"])
        else:
            self._variant.load(state["variant"])

    def _new_coda(self) -> UnitCubeAdapter:
        return UnitCubeAdapter(self._context, self._population, min_batch=1, without=("centre",))

    def _refresh(self) -> None:
        whole, early, late = self._context, self._early, self._late
        late.budget = whole.budget - early.budget
        late.evaluations = whole.evaluations - early.evaluations
        late.outstanding = whole.outstanding - early.outstanding
