"""Holds what the service says of a study against what its evaluators wrote down."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from benchmarks.faults.evaluator import Record
from evotell import Status, Trial


@dataclass(frozen=True)
class Audit:
    status: Status
    history: list[Trial]
    records: list[Record]
    undisturbed: list[list[float]] | None  # the points that it must have, if they are promised

    def violations(self) -> list[str]:
        checks = self._finished, self._budget, self._lost, self._doubled, self._foreign, self._same
        return [violation for check in (*checks, self._kept) for violation in check()]

    def _finished(self) -> Iterator[str]:
        if (self.status.state, self.status.reason) != ("finished", "budget"):
            yield f"unfinished: it is {self.status.state} {self.status.reason}".strip()

    def _budget(self) -> Iterator[str]:
        states = Counter(trial.state for trial in self.history)
        counts = {
            "counted": self.status.evaluations,
            "in the history": len(self.history),
            "with a result": states["complete"] + states["failed"],
        }
        for what, count in counts.items():
            if count != self.status.budget:
                yield f"budget: {count} trials are {what}, not {self.status.budget}"
        if (asked := len({record["id"] for record in self._of("asked")})) > self.status.budget:
            yield f"budget: {asked} trials were handed out, not {self.status.budget}"
        if self.status.failed != states["failed"]:
            yield f"budget: {self.status.failed} failures are counted, not {states['failed']}"

    def _lost(self) -> Iterator[str]:
        for record in self._of("recorded", "duplicate"):
            trial = self._trials.get(record["id"])
            if trial is None or trial.value != record["value"]:
                yield f"lost: {record['value']} was acknowledged for {record['id']}, now {trial}"
        values = [trial.value for trial in self.history if trial.value is not None]
        if (self.status.best and self.status.best.value) != min(values, default=None):
            yield f"lost: the best is {self.status.best}, not {min(values, default=None)}"

    def _kept(self) -> Iterator[str]:
        """An evaluator that was killed with a result in hand tells it before it evaluates again."""
        for kill in self._of("unacknowledged"):
            own = (r["time"] for r in self._of("evaluated") if r["evaluator"] == kill["evaluator"])
            back = min((time for time in own if time > kill["time"]), default=math.inf)
            trial = self._trials.get(kill["id"])
            if not (trial and trial.finished and trial.finished.timestamp() <= back):
                yield f"thrown away: the result of {kill['id']} was not told by the next run"

    def _doubled(self) -> Iterator[str]:
        for trial, times in Counter(record["id"] for record in self._of("recorded")).items():
            if times > 1:
                yield f"doubled: {trial} was recorded {times} times"
        for lease, times in Counter((r["id"], r["attempt"]) for r in self._of("asked")).items():
            if times > 1:
                yield f"doubled: the attempt {lease} was handed out {times} times"
        for record in self._of("duplicate"):
            # A repeated Tell must get its first answer, so only another attempt explains this.
            if (trial := self._trials.get(record["id"])) and trial.attempt == 1:
                yield f"doubled: the only attempt at {trial.id} was told twice"

    def _foreign(self) -> Iterator[str]:
        for record in self._of("asked"):
            if (trial := self._trials.get(record["id"])) is None or list(trial.x) != record["x"]:
                yield f"wrong point: {record['id']} was handed out as {record['x']}, now {trial}"
        evaluated = {(*record["x"], record["value"]) for record in self._of("evaluated")}
        for trial in self.history:
            if trial.state == "complete" and (*trial.x, trial.value) not in evaluated:
                yield f"wrong point: nobody evaluated {trial}"

    def _same(self) -> Iterator[str]:
        points = [list(trial.x) for trial in self.history]
        if self.undisturbed is not None and points != self.undisturbed:
            yield "diverged: its points are not those of its undisturbed run"

    @cached_property
    def _trials(self) -> dict[str, Trial]:
        return {trial.id: trial for trial in self.history}

    def _of(self, *events: str) -> Iterator[Record]:
        return (record for record in self.records if record["event"] in events)
