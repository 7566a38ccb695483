"""What an algorithm is to the rest of the engine.

An algorithm minimizes one number over a box of real coordinates. Signs, parameter types,
constraints, the budget and the points still out are the business of `Search`, which drives it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evotell_engine.arrays import Bools, Floats, Ints

# Arrays, numbers, strings, booleans and None, nested in lists and in dicts with string keys.
State: TypeAlias = dict[str, Any]
Options: TypeAlias = Mapping[str, Any]
# One generation's adaptive quantities by name, such as "mean_f" or "population".
Report: TypeAlias = dict[str, float]


@dataclass
class Stateful:
    """Fields passed to the constructor are settings. Those with `init=False` are saved state."""

    def save(self) -> State:
        return {each.name: getattr(self, each.name) for each in fields(self) if not each.init}

    def load(self, state: State) -> None:
        for each in fields(self):
            if not each.init:
                setattr(self, each.name, state[each.name])


@dataclass
class Context:
    """The facts of a run. `Search` keeps them current and stores them; an algorithm reads them."""

    lower: Floats  # (dimension,), finite and below `upper`
    upper: Floats
    budget: int
    rng: np.random.Generator  # the only source of chance
    evaluations: int = 0  # told so far, those being absorbed included
    outstanding: int = 0  # proposed and not yet told
    reports: list[Report] = field(default_factory=list)  # append one for each generation

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def progress(self) -> float:
        return min(1.0, self.evaluations / self.budget)


@dataclass(frozen=True)
class Batch:
    """Points, each tagged with what made it. Batches of one run may carry different tags."""

    points: Floats  # (size, dimension), inside the box
    tags: dict[str, NDArray[Any]] = field(default_factory=dict)  # each with one row for each point

    def __len__(self) -> int:
        return len(self.points)

    def take(self, rows: Ints | Bools | slice) -> "Batch":
        return Batch(self.points[rows], {name: tag[rows] for name, tag in self.tags.items()})


class Algorithm(Protocol):
    """One run of an optimizer."""

    def propose(self, limit: int) -> Batch:
        """Make 1 to `limit` points. Earlier points may still be out, the first ones too."""

    def absorb(self, batch: Batch, values: Floats) -> None:
        """Take results for some rows of one proposed batch, in the order they were proposed.

        Lower is better, and a failure is +inf. No value is NaN or -inf.
        """

    def adopt(self, points: Floats, values: Floats) -> None:
        """Take results for points that it did not propose, at any time.

        Before the first proposal they stand in for as many initial samples.
        """

    def save(self) -> State:
        """All that `load` needs to go on with the very same run."""

    def load(self, state: State) -> None:
        """Continue from a saved state. Called on a fresh start with the same options."""


class AlgorithmFactory(Protocol):
    """A named algorithm in the registry."""

    @property
    def name(self) -> str: ...

    @property
    def synchronous_only(self) -> bool:
        """Whether it must have each batch told whole before it proposes the next."""

    def check(self, options: Options, dimension: int, budget: int) -> None:
        """Raise `InvalidArgument` for a bad option or size, before any memory is spent."""

    def start(self, context: Context, options: Options) -> Algorithm:
        """Begin a run. Cheap, and draws nothing from the generator."""
