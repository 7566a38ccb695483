"""A study's progress."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple

from evotell.trial import Trial
from evotell_engine.arrays import Floats
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.margins import Margin


class Extreme(NamedTuple):
    """How far the front reaches in one objective."""

    objective: str
    best: float
    worst: float
    trial_id: str  # of a trial with the best value


class Front(NamedTuple):
    """The front in brief. `Study.front` has its trials."""

    size: int
    extremes: tuple[Extreme, ...]
    least_violation: Trial | None  # while it is empty, the trial that comes closest


@dataclass(frozen=True, eq=False)
class Recommendation:
    """The parameters to use."""

    params: dict[str, Any]
    x: Floats = field(repr=False)
    estimated: bool = False  # by the algorithm, for a noisy study; otherwise the best trial's


@dataclass(frozen=True)
class Status:
    """A study as it stood when it was read. Its trials come without their long vectors."""

    # "unreadable" is for a listed study that a later release stored.
    state: Literal["active", "paused", "finished", "failed", "unreadable"]
    # Why it is finished ("budget", "target", "exhausted" or "stalled"), or else the error.
    reason: str
    budget: int
    evaluations: int  # the budget used, failed trials included
    failed: int
    running: int
    waiting: int
    imported: int  # earlier results, which use no budget
    best: Trial | None
    created: datetime | None = field(repr=False)
    last_result: datetime | None = field(repr=False)
    adaptation: dict[str, float] = field(repr=False)  # as the algorithm last reported
    margins: tuple[Margin, ...] = field(default=(), repr=False)  # of the best, to each limit
    front: Front | None = field(default=None, repr=False)  # with several objectives
    recommendation: Recommendation | None = field(default=None, repr=False, compare=False)
    warning: str = field(default="", repr=False)  # such as of results lost with a damaged file
    message: Any = field(default=None, repr=False, compare=False)  # as the protocol has it

    @property
    def error(self) -> str:
        return self.reason if self.state == "failed" else ""


def refuse_several_objectives() -> InvalidArgument:
    return InvalidArgument("the study has several objectives, so no one trial is best: use front()")
