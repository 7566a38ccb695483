"""Several designs that take turns on one population, in proportion to their wins (EA4eig)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from evotell_engine.algorithm import Batch, Context, Report, State
from evotell_engine.de.evolution import Evolution
from evotell_engine.de.parts.base import Design
from evotell_engine.de.parts.generation import Generation
from evotell_engine.de.parts.sampling import weighted_law

FIRST_SCORE = 2.0
LEAST_SHARE = 0.05  # below which all scores start again


@dataclass(frozen=True, kw_only=True)
class Contenders(Design):
    """The most demanding of the methods, and with it all of them."""

    methods: Mapping[str, Design]


class MethodRoulette(Evolution):
    """One method makes a whole generation, so each batch must be told before the next."""

    def __init__(self, context: Context, design: Design) -> None:
        assert isinstance(design, Contenders)
        super().__init__(context, design)
        self._names, self._methods = list(design.methods), list(design.methods.values())
        self._learners = [method.parts() for method in self._methods]
        self._scores = np.full(len(self._methods), FIRST_SCORE)
        self._turn: int | None = None  # None between generations
        self._parts = self._all_parts = {
            f"{name}.{path}": part
            for name, parts in zip(self._names, self._learners, strict=True)
            for path, part in parts.items()
        }

    def save(self) -> State:
        return super().save() | {"scores": self._scores.copy(), "turn": self._turn}

    def load(self, state: State) -> None:
        super().load(state)
        self._scores, self._turn = state["scores"].copy(), state["turn"]
        self.run.design = self._methods[self._turn or 0]

    def _breed(self, limit: int) -> Batch:
        if self._turn is None:
            self._turn = int(weighted_law(self._scores)(self.context.rng.random(1))[0])
            self.run.design = self._methods[self._turn]
            if self._scores.min() < LEAST_SHARE * self._scores.sum():
                self._scores[:] = FIRST_SCORE
        return super()._breed(limit)

    def _close(self, generation: Generation) -> None:
        assert self._turn is not None
        self._scores[self._turn] += generation.successes
        self._parts = self._learners[self._turn]  # all are saved, but only these learn
        super()._close(generation)
        self._parts, self._turn = self._all_parts, None
        for method in self._methods:
            method.archive.trim(self.run)

    def _report(self, generation: Generation) -> Report:
        shares = zip(self._names, (self._scores / self._scores.sum()).tolist(), strict=True)
        return super()._report(generation) | {f"share:{name}": share for name, share in shares}
