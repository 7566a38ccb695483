"""Holds what the services say of a study against what its evaluators wrote down."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from benchmarks.faults.problems import TRADE_OFF
from benchmarks.faults.records import Record, Token, token_of
from evotell import Status, Trial


@dataclass(frozen=True)
class Audit:
    status: Status
    history: list[Trial]
    records: list[Record]
    undisturbed: list[list[float]] | None  # the points that it must have, if they are promised
    fronts: list[list[Trial]] = field(default_factory=list)  # as each service gives it

    def violations(self) -> list[str]:
        checks = [self._finished, self._budget, self._lost, self._best, self._kept, self._doubled]
        checks += [self._foreign, self._corrected, self._front, self._same]
        return [violation for check in checks for violation in check()]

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
        """An acknowledged result stays, unless its evaluator set out to correct it."""
        withdrawing, retrying = self._results("withdrawing"), self._results("retrying")
        for record in self._of("recorded", "duplicate"):
            told = name, result = record["id"], record["result"]
            allowed = [result, *([_withdrawn(result)] if told in withdrawing else [])]
            if told not in retrying and self._now(name) not in allowed:
                yield f"lost: {result} was acknowledged for {name}, now {self._now(name)}"

    def _best(self) -> Iterator[str]:
        if self.status.front is None:
            ranks = [(t.violation, t.value, t.number, t.id) for t in self._complete]
            best = min(ranks)[-1] if ranks else None
            if (self.status.best and self.status.best.id) != best:
                yield f"lost: the best is {self.status.best}, not {best}"

    def _kept(self) -> Iterator[str]:
        """An evaluator that was killed with a result in hand tells it before it evaluates again."""
        for kill in self._of("unacknowledged"):
            own = (r["time"] for r in self._of("evaluated") if r["evaluator"] == kill["evaluator"])
            back = min((time for time in own if time > kill["time"]), default=math.inf)
            trial = self._trials.get(kill["id"])
            # Another evaluator's result may have come first, and a retry have cleared its time.
            ends = [record["time"] for record in self._of("recorded") if record["id"] == kill["id"]]
            ends += [trial.finished.timestamp()] if trial and trial.finished else []
            if not any(end <= back for end in ends):
                yield f"thrown away: the result of {kill['id']} was not told by the next run"

    def _doubled(self) -> Iterator[str]:
        retries = Counter(record["id"] for record in self._of("retrying"))
        for trial, times in Counter(record["id"] for record in self._of("recorded")).items():
            if times > 1 + retries[trial]:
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
        evaluated = {(*record["x"], record["result"]) for record in self._of("evaluated")}
        for trial in self._complete:
            if (*trial.x, token_of(trial)) not in evaluated:
                yield f"wrong point: nobody evaluated {trial}"
        reasons = {record["result"] for record in self._of("failing")}
        reasons |= {_withdrawn(record["result"]) for record in self._of("withdrawing")}
        for trial in (trial for trial in self.history if trial.state == "failed"):
            if trial.reason not in reasons and not given_up(trial):
                yield f"stray failure: nobody failed or withdrew {trial.id} with {trial.reason!r}"

    def _corrected(self) -> Iterator[str]:
        for record in self._of("withdrawn", "retried"):
            event, name, result = record["event"], record["id"], record["result"]
            if record["count"] != 1:
                yield f"miscounted: {record['count']} trials were {event} in place of {name}"
            gone = [result, *([_withdrawn(result)] if event == "retried" else [])]
            if self._now(name) in gone:
                yield f"not {event}: {name} still has {self._now(name)}"

    def _front(self) -> Iterator[str]:
        for front in self.fronts:
            given, due = {t.id: token_of(t) for t in front}, _front_of(self._complete)
            if given != due or len(front) != len(due) or self.status.front.size != len(due):
                yield f"wrong front: it has {sorted(given)}, not {sorted(due)}"
        withdrawals = {record["result"]: record["time"] for record in self._of("withdrawn")}
        for record in self._of("front"):
            for result in record["results"]:
                if withdrawals.get(result, math.inf) < record["since"]:
                    yield f"stale front: it still had {result}, which was withdrawn"

    def _same(self) -> Iterator[str]:
        points = [list(trial.x) for trial in self.history]
        if self.undisturbed is not None and points != self.undisturbed:
            yield "diverged: its points are not those of its undisturbed run"

    @cached_property
    def _trials(self) -> dict[str, Trial]:
        return {trial.id: trial for trial in self.history}

    @property
    def _complete(self) -> list[Trial]:
        return [trial for trial in self.history if trial.state == "complete"]

    def _now(self, trial_id: str) -> Token:
        return token_of(self._trials[trial_id]) if trial_id in self._trials else None

    def _results(self, event: str) -> set[tuple[str, Token]]:
        return {(record["id"], record["result"]) for record in self._of(event)}

    def _of(self, *events: str) -> Iterator[Record]:
        return (record for record in self.records if record["event"] in events)


def given_up(trial: Trial) -> bool:
    return trial.reason.startswith("given up")


def _withdrawn(result: Token) -> str:
    """The reason that its trial then has."""
    return f"withdrawn: {result}"


def _front_of(trials: list[Trial]) -> dict[str, Token]:
    """By comparing every pair, with none of the code under test."""
    feasible = [t for t in trials if t.outputs["load"] <= TRADE_OFF.outputs["load"]["max"]]
    losses = [(trial.outputs["cost"], -trial.outputs["gain"]) for trial in feasible]
    return {
        trial.id: token_of(trial)
        for trial, own in zip(feasible, losses, strict=True)
        if not any(other != own and other[0] <= own[0] and other[1] <= own[1] for other in losses)
    }
