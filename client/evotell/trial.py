"""One point of a study, and what became of it."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, TypeAlias

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.results.results import Results, total_violation

TrialState: TypeAlias = Literal["waiting", "running", "complete", "failed"]
Origin: TypeAlias = Literal["algorithm", "added", "imported"]


@dataclass(frozen=True, eq=False)
class Trial:
    """A trial as it stood when it was read."""

    id: str
    params: dict[str, Any]
    # Every parameter in declared order and in the user's units; a choice as its index.
    x: Floats = field(repr=False)
    value: float | None = None  # None unless it is complete, in a study with one objective
    state: TrialState = "running"
    reason: str = field(default="", repr=False)  # why it failed
    constraints: tuple[float, ...] = field(default=(), repr=False)
    number: int = field(default=0, repr=False)  # its place in the history, from 0
    attempt: int = field(default=0, repr=False)  # how often it has been handed out
    origin: Origin = field(default="algorithm", repr=False)
    evaluator: str = field(default="", repr=False)
    started: datetime | None = field(default=None, repr=False)
    finished: datetime | None = field(default=None, repr=False)
    outputs: dict[str, Any] = field(default_factory=dict, repr=False)  # floats, arrays for vectors
    objectives: tuple[float, ...] = field(default=(), repr=False)  # the misfit, then the goals
    violation: float = field(default=0.0, repr=False)  # the sum of its excesses over its limits
    withdrawn: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.constraints and not self.violation:  # a service of the first release sends none
            object.__setattr__(self, "violation", float(total_violation(self.constraints)))

    @property
    def feasible(self) -> bool:
        """Whether it is complete and meets every limit."""
        return self.state == "complete" and not self.violation

    def __eq__(self, other: object) -> bool:
        # Written out because the generated one would ask an array for its truth.
        return (
            isinstance(other, Trial)
            and (self.id, self.attempt, self.state, self.value)
            == (other.id, other.attempt, other.state, other.value)
            and np.array_equal(self.x, other.x)
        )

    def __hash__(self) -> int:
        return hash(self.id)


def finished_trial(trial: Trial, results: Results, row: int) -> Trial:
    """The trial with one of these results, as a service would show it."""
    if results.failed[row]:
        return replace(trial, state="failed", reason=results.reason(row))
    schema, objectives = results.schema, tuple(results.objectives[row].tolist())
    return replace(
        trial,
        state="complete",
        value=objectives[0] if len(objectives) == 1 else None,
        constraints=() if schema.named else tuple(results.constraints[row].tolist()),
        outputs=schema.by_name(results.rows[row]) if schema.named else {},
        objectives=objectives,
        violation=float(results.violation[row]),
    )
