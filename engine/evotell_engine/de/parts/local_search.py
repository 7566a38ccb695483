"""A local search that is written as plain sequential code, and still survives being saved.

A search is a series of stages. A stage is a generator, which yields points and is sent their
values. A generator cannot be saved, but it draws nothing by chance: loading starts the present
stage again and sends it the values that it had been told.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from evotell_engine.algorithm import Batch, Context, State
from evotell_engine.arrays import Floats, nothing
from evotell_engine.de.parts.base import Part
from evotell_engine.de.parts.cec_box import framed, unframed
from evotell_engine.de.parts.repair import clip

# Yields (count, dimension) points of the frame, and returns whether another stage follows.
Stage: TypeAlias = Generator[Floats, Floats, bool]


@dataclass
class LocalSearch(Part, ABC):
    allowance: int  # evaluations for one search
    active: bool = field(init=False, default=False)
    # Where the present stage starts, in the frame.
    point: Floats = field(init=False, default_factory=nothing)
    value: float = field(init=False, default=math.inf)
    spent: int = field(init=False, default=0)
    told: list[Floats] = field(init=False, default_factory=list)  # earlier in the stage
    # The values of the points now wanted, NaN until told, and how many of those are handed out.
    values: Floats = field(init=False, default_factory=nothing)
    sent: int = field(init=False, default=0)

    @abstractmethod
    def stage(self) -> Stage:
        """It must change no field before its last values have arrived."""

    def begin(self, point: Floats, value: float, context: Context) -> None:
        self.point, self.value = framed(point, context), value
        self.spent, self.told = 0, []
        self._stage = self.stage()
        self._advance(None)

    @property
    def ready(self) -> bool:
        """Whether it has points to hand out."""
        return self.active and self.sent < len(self.values)

    def propose(self, limit: int, context: Context) -> Batch:
        rows = np.arange(self.sent, min(self.sent + limit, len(self.values)))
        self.sent += len(rows)
        return Batch(clip(unframed(self._wanted[rows], context), context), {"probe": rows})

    def absorb(self, batch: Batch, values: Floats) -> None:
        self.values[batch.tags["probe"]] = values
        if not np.isnan(self.values).any():
            self.told.append(self.values)
            self._advance(self.values)

    @np.errstate(all="ignore")
    def load(self, state: State) -> None:
        super().load(state)
        if self.active:
            self._stage = self.stage()
            self._wanted = next(self._stage)
            for values in self.told:
                self._wanted = self._stage.send(values)

    @np.errstate(all="ignore")
    def _advance(self, values: Floats | None) -> None:
        """Run on to the next points wanted, or to the end."""
        self.active = False
        while True:
            try:
                self._wanted = next(self._stage) if values is None else self._stage.send(values)
                break
            except StopIteration as end:
                if not end.value:
                    return
                self._stage, self.told, values = self.stage(), [], None
        self.spent += len(self._wanted)
        self.values, self.sent = np.full(len(self._wanted), np.nan), 0
        self.active = self.spent <= self.allowance
