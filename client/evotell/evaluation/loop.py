"""Ask, evaluate and tell until the study is finished, with a given number of jobs at once."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from evotell.evaluation.allowance import Allowance
from evotell.evaluation.chunks import Chunks
from evotell.evaluation.evaluator import Evaluation, Evaluator, Job
from evotell.evaluation.journal import Journal, state_folder
from evotell.evaluation.outages import FIRST_STREAK, Failure, Streak
from evotell.evaluation.outbox import Outbox
from evotell.rpc.trials import TrialClient
from evotell.trial import Trial
from evotell_engine.errors import Error

log = logging.getLogger(__name__)

_PARTING_SECONDS = 3.0  # for each call on the way out
_ABORT_SECONDS = 30.0  # for evaluators to stop their work
_TRIES_IN_A_CHECK = 2  # an evaluator that fails at random now and then has no outage


def _warn(text: str) -> None:
    log.warning("evotell: %s", text)


@dataclass
class LoopOptions:
    batch: int = 1  # the most trials for one call of the evaluator
    in_chunks: bool = False  # whether quick evaluations may share a call of the service
    allowance: Allowance = field(default_factory=Allowance)
    callback: Callable[[Trial], object] | None = None  # ends the run by returning true
    check_outages: bool = True
    journal_root: Path = field(default_factory=state_folder)
    say: Callable[[str], None] = _warn


class Loop:
    """However it ends, finished evaluations are told or kept, and other trials are given back."""

    def __init__(self, trials: TrialClient, evaluate: Evaluator, options: LoopOptions) -> None:
        self.journal = Journal(options.journal_root, trials.uid, options.say)
        self.given_back: int | None = None  # after an outage, how many trials
        self.unsafe: list[Trial] = []  # results that reached neither the service nor the disk
        self.untold: list[Trial] = []  # those, and the ones that wait on the disk
        self._trials, self._evaluate, self._options = trials, evaluate, options
        self._schema = trials.definition.schema
        self._streak, self._chunks = Streak(), Chunks(allowed=options.in_chunks)
        self._resumed: deque[Trial] = deque()
        self._resuming: dict[str, int] = {}  # the latest attempt of each
        self._resumed_until: dict[str, float] = {}
        self._callback_lock, self._failure_lock = threading.Lock(), threading.Lock()
        self._gave_up = self._outage = False
        self._error: BaseException | None = None  # once set, no more trials are taken
        self._abort = threading.Event()

    def run(self, jobs: int, resumed: Sequence[Trial] = ()) -> None:
        """One job runs in the calling thread. The evaluator has `resumed` trials under way."""
        try:
            self._tell_left_over()
            self._resumed.extend(resumed)
            self._resuming.update((trial.id, trial.attempt) for trial in resumed)
            self._trials.hold(resumed)
            self._work(0) if jobs == 1 else self._work_in_threads(jobs)
            self._conclude()
        except BaseException as error:
            self._report_untold(error)
            raise
        finally:
            self.journal.tidy()

    def _tell_left_over(self) -> None:
        recorded = 0
        for results in self.journal.left_over():
            try:
                outcomes = self._trials.tell(results)
            except Error as error:
                if not (outcomes := list(error.outcomes)):
                    raise
                self._options.say(f"a result of an earlier run was refused: {error}")
            recorded += outcomes.count("recorded")
        if recorded:
            self._options.say(f"results of an earlier run, now recorded: {recorded}")

    def _conclude(self) -> None:
        if not self._error and self._streak.take_check(last=True):
            self._check(Job(0, self._abort))
        if self._outage:
            self._give_back()
        if self._error:
            raise self._error
        errors = [failure.error for failure in self._streak.failures if failure.error]
        if errors and not self._streak.working and not self._trials.known_result():
            raise errors[0]  # the budget ended before there were several

    def _work_in_threads(self, jobs: int) -> None:
        # Not Thread.join, which Ctrl-C can leave believing that the thread has ended.
        ends = [threading.Event() for _ in range(jobs)]
        try:
            for job in enumerate(ends):
                threading.Thread(target=self._job, args=job, name="job", daemon=True).start()
            for end in ends:
                while not end.wait(0.5):  # a plain wait would block Ctrl-C on Windows
                    pass
        except BaseException as error:
            self._error = error
            self._abort.set()
            deadline = time.monotonic() + _ABORT_SECONDS
            for end in ends:
                end.wait(max(0, deadline - time.monotonic()))
            raise

    def _job(self, number: int, end: threading.Event) -> None:
        try:
            self._work(number)
        except BaseException as error:
            self._error = self._error or error
        finally:
            end.set()

    def _work(self, number: int) -> None:
        job, outbox = Job(number, self._abort), Outbox(self._schema, self.journal)
        trials: list[Trial] = []
        try:
            while (trials := trials or self._take(outbox)) and not self._error:
                batch, started = trials[: self._options.batch], time.monotonic()
                evaluated = self._counted(batch, self._evaluate(batch, job), started)
                outbox.put(evaluated, seconds := time.monotonic() - started)
                self._chunks.note(batch[0], seconds)
                trials = trials[len(evaluated) :]
                if self._options.callback:
                    self._call_back(self._options.callback, outbox)
                if self._streak.failures and self._streak.take_check():
                    self._tell(outbox)
                    self._check(job)
                if len(evaluated) < len(batch):
                    break
                if trials and not self._chunks.allowed:
                    self._tell(outbox)
                    self._trials.release(trials)
                    self._options.allowance.give_back(len(trials))
                    trials = []
            if not self._error:
                self._tell(outbox)
        finally:
            with suppress(Error):
                self._tell(outbox, _PARTING_SECONDS)
                self._trials.release(trials, _PARTING_SECONDS)
            untold = outbox.finished() if outbox.results else []
            self.untold += untold
            self.unsafe += [] if outbox.close() else untold

    def _take(self, outbox: Outbox) -> list[Trial]:
        allowance, most = self._options.allowance, max(self._options.batch, self._chunks.size)
        with suppress(IndexError):
            if self._resumed:
                self._tell(outbox)
                return [self._resumed.popleft()]
        while not self._stopped() and (count := allowance.reserve(most)):
            taken = self._trials.ask(count, results=outbox.results, stop=self._stopped)
            outbox.mark_safe()
            # A resumed trial whose lease has ended comes back, while another job waits for it.
            again = {trial.id: trial.attempt for trial in taken if self._is_resuming(trial)}
            self._resuming.update(again)
            allowance.give_back(count - len(taken) + len(again))
            if not taken or len(again) < len(taken):
                return [trial for trial in taken if trial.id not in again]
        return []

    def _is_resuming(self, trial: Trial) -> bool:
        until = self._resumed_until.get(trial.id, math.inf)
        return trial.id in self._resuming and time.monotonic() < until

    def _stopped(self) -> bool:
        return self._error is not None or self._options.allowance.expired

    def _tell(self, outbox: Outbox, retry_for: float | None = None) -> None:
        try:
            self._trials.tell(outbox.results, retry_for)
        except Error as error:
            if not error.outcomes:
                raise
            self._options.say(f"a result was dropped: {error}")
        outbox.results.clear()

    def _call_back(self, callback: Callable[[Trial], object], outbox: Outbox) -> None:
        self._tell(outbox)
        with self._callback_lock:
            for trial in outbox.finished():
                if callback(trial):
                    self._options.allowance.end()

    def _counted(
        self, trials: list[Trial], evaluations: list[Evaluation], started: float
    ) -> list[tuple[Trial, Evaluation]]:
        """Those to record. Once the loop gives up, failures spend no more budget."""
        counted = []
        for trial, evaluation in zip(trials, evaluations, strict=True):
            attempt = trial.attempt
            if trial.id in self._resuming and trial.id not in self._resumed_until:
                # An Ask that crosses the result on its way may still bring the trial.
                crossing = _PARTING_SECONDS * (evaluation.error is None)
                attempt = self._resuming[trial.id]
                self._resumed_until[trial.id] = time.monotonic() + crossing
            if evaluation.error is None and evaluation.usable:
                self._streak.succeeded(trial, started)
            elif not self._count_failure(Failure(trial.id, started, evaluation.error)):
                break
            if evaluation.retry and isinstance(stop := _cause(evaluation), SystemExit):
                self._error = self._error or stop
            counted.append(
                (trial if attempt == trial.attempt else replace(trial, attempt=attempt), evaluation)
            )
        return counted

    def _count_failure(self, failure: Failure) -> bool:
        with self._failure_lock:
            # Ctrl-C also reaches the evaluator's own children, which is no fault of the point.
            if failure.error and (self._abort.is_set() or self._gave_up):
                return False
            self._streak.failed(failure)
            self._give_up_if_hopeless()
            return True

    def _give_up_if_hopeless(self) -> None:
        """Nothing has worked here, and there is no point to check with."""
        if self._streak.working or len(self._streak.failures) > 1000 * FIRST_STREAK:
            return
        errors = [failure.error for failure in self._streak.failures if failure.error]
        if len(errors) == FIRST_STREAK and not self._known_to_work():
            self._gave_up, self._error = True, self._error or errors[0]

    def _known_to_work(self) -> Trial | None:
        if not self._options.check_outages:
            return None
        with suppress(Error):
            return self._streak.working or self._trials.known_result()
        return None

    def _check(self, job: Job) -> None:
        streak, say = self._streak, self._options.say
        if self._error or not (trial := self._known_to_work()):
            streak.check_more_rarely()
            return
        failures = len(streak.failures)
        for _ in range(_TRIES_IN_A_CHECK):
            started, streak.checks = time.monotonic(), streak.checks + 1
            (evaluation,) = self._evaluate([trial], job._replace(checking=True))
            works = evaluation.error is None and evaluation.usable
            say(
                f"check {streak.checks}, after {failures} failures in a row: the point of trial "
                f"{trial.id} {'still works' if works else 'no longer works'}"
            )
            if works:
                streak.succeeded(trial, started)
                streak.check_more_rarely()
                return
        errors = (failure.error for failure in streak.failures if failure.error)
        cause = next(errors, None) or Error("the evaluator no longer gives usable results")
        self._gave_up, self._outage, self._error = True, True, self._error or cause

    def _give_back(self) -> None:
        self.given_back = self._trials.retry([item.trial_id for item in self._streak.failures])
        text = (
            "a point that worked before now fails too, so this machine is at fault, not the "
            f"points. The {self.given_back} trials that failed in a row have been given back, with "
            "their budget"
        )
        self._options.say(text)
        if self._error:
            self._error.add_note(f"evotell: {text}")

    def _report_untold(self, error: BaseException) -> None:
        if not self.untold:
            return
        with suppress(AttributeError):
            error.results = self.untold  # type: ignore[attr-defined]
        if kept := len(self.untold) - len(self.unsafe):
            self._options.say(
                f"results that the service has not acknowledged: {kept}. They are kept in "
                f"{self.journal.folder}, and the next run here tells them"
            )


def _cause(evaluation: Evaluation) -> BaseException | None:
    return evaluation.error and evaluation.error.__cause__
