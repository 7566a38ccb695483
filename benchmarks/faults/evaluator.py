"""What an evaluator does with one study. It writes down everything that it does and hears."""

import os
import random
import signal
import time
from functools import partial
from typing import Any

import numpy as np

import evotell
from benchmarks.faults.http_study import HttpStudy
from benchmarks.faults.problems import TRADE_OFF, Result
from benchmarks.faults.records import Token, note, token, token_of
from benchmarks.faults.workload import Plan, Workload
from evotell import Trial

# The chances of each, where the study's mode allows it.
_BAD_ATTEMPTS, _FAILURES, _WITHDRAWALS, _RETRIES, _FRONT_READS = 0.02, 0.08, 0.08, 0.7, 0.3


class Evaluator:
    def __init__(self, workload: Workload, number: int, plan: Plan) -> None:
        self._workload, self._plan = workload, plan
        self._note = partial(note, workload.folder, number, plan.name)
        self._death_mark = workload.death_mark(number)
        self._random = random.Random()  # seeded, it would repeat its values after being killed

    def optimize(self, study: evotell.Study) -> None:
        """It tells and asks in one call, and has a journal."""
        self._die_when_marked(study)
        study.optimize(self._evaluate, progress=False)

    def ask_and_tell(self, study: evotell.Study | HttpStudy) -> None:
        while trials := study.ask(self._random.randint(1, 16 if self._plan.lane.long else 3)):
            for trial in trials:
                self._note("asked", id=trial.id, attempt=trial.attempt, x=trial.x.tolist())
            if self._plan.mode != "synchronous" and self._chance(_BAD_ATTEMPTS):
                study.fail(trials, "a bad attempt", retry=True)
            elif self._plan.mode == "corrected" and self._chance(_FAILURES):
                self._fail(study, trials)
            else:
                self._tell(study, trials)
            if self._plan.lane.problem is TRADE_OFF and self._chance(_FRONT_READS):
                since = time.time()
                self._note("front", since=since, results=list(map(token_of, study.front())))

    def _tell(self, study: evotell.Study | HttpStudy, trials: list[Trial]) -> None:
        results = [self._evaluate(trial.params) for trial in trials]
        told = list(zip(trials, map(token, results), study.tell(trials, results), strict=True))
        for trial, result, outcome in told:
            self._note(outcome, id=trial.id, attempt=trial.attempt, result=result)
        for trial, result, outcome in told:
            if outcome == "recorded" and self._corrects(_WITHDRAWALS):
                self._note("withdrawing", id=trial.id, result=result)
                count = study.withdraw(trial, str(result))
                self._note("withdrawn", id=trial.id, result=result, count=count)
                self._perhaps_retry(study, trial, result)

    def _fail(self, study: evotell.Study | HttpStudy, trials: list[Trial]) -> None:
        reason = f"failure {self._random.getrandbits(64):x}"
        self._note("failing", result=reason)
        for trial, outcome in zip(trials, study.fail(trials, reason), strict=True):
            if outcome == "recorded":
                self._note(outcome, id=trial.id, attempt=trial.attempt, result=reason)
                self._perhaps_retry(study, trial, reason)

    def _perhaps_retry(self, study: evotell.Study | HttpStudy, trial: Trial, result: Token) -> None:
        """Only whoever told a result corrects it, so the answer must always be 1."""
        if self._corrects(_RETRIES):
            self._note("retrying", id=trial.id, result=result)
            self._note("retried", id=trial.id, result=result, count=study.retry(trial))

    def _corrects(self, chance: float) -> bool:
        return self._plan.mode == "corrected" and (
            self._chance(chance) or self._workload.correction_mark.exists()
        )

    def _chance(self, chance: float) -> bool:
        return self._random.random() < chance

    def _die_when_marked(self, study: evotell.Study) -> None:
        """Between the end of an evaluation and the call that would tell it."""
        ask = study._trials.ask

        def dying(*arguments: Any, results: Any = (), **options: Any) -> Any:
            if results and self._death_mark.exists():
                self._note("unacknowledged", id=results[0].trial_id)
                self._death_mark.unlink()
                os.kill(os.getpid(), signal.SIGKILL)
            return ask(*arguments, results=results, **options)

        study._trials.ask = dying

    def _evaluate(self, params: dict[str, float]) -> Result:
        if not self._workload.last_call.exists():
            mean = self._workload.evaluation_seconds / (5 if self._plan.lane.long else 1)
            time.sleep(self._random.uniform(0, 2 * mean))
        # With noise no two attempts agree, so the history shows whose result was kept.
        noise = 0.0 if self._plan.mode == "synchronous" else self._random.uniform(0, 1e-3)
        x = np.array([value for _, value in sorted(params.items())])
        result = self._plan.lane.problem.evaluate(x, noise)
        self._note("evaluated", x=x.tolist(), result=token(result))
        return result
