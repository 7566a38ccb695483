"""Ask, evaluate and tell until the study is finished, with a given number of jobs at once."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from evotell.rpc import encoding
from evotell.rpc.trials import TrialClient
from evotell.trial import Trial
from evotell_engine.errors import Error
from evotell_proto import evotell_pb2 as pb

# If a third of the box fails, eight failures at the start happen once in 6,500 studies.
EARLY_FAILURES = 8
_PARTING_SECONDS = 3.0  # for each call on the way out
_ABORT_SECONDS = 30.0  # for evaluators to stop their work


class Evaluation(NamedTuple):
    """What came of one trial: a value, or else an error."""

    value: float = 0.0
    constraints: Sequence[float] = ()
    error: Exception | None = None
    reason: str = ""
    retry: bool = False  # the attempt was at fault rather than the point


class Aborted(BaseException):
    """Raised by an evaluator that saw its event set, once it has stopped its work."""


# Gives one evaluation for each trial. With several jobs, it is called from as many threads.
Evaluator = Callable[[list[Trial], threading.Event], list[Evaluation]]


class Loop:
    """However it ends, finished evaluations are told and the other trials are given back."""

    def __init__(self, trial_client: TrialClient, evaluate: Evaluator, *, batch: int = 1) -> None:
        self._trials = trial_client
        self._evaluate = evaluate
        self._batch = batch
        self._lock = threading.Lock()
        self._early_failures: list[Exception] = []
        self._succeeded = False
        self._error: BaseException | None = None  # once set, no more trials are taken
        self._abort = threading.Event()  # once set, evaluations under way are dropped too

    def run(self, jobs: int) -> None:
        """One job runs in the calling thread."""
        if jobs == 1:
            self._work()
        else:
            self._work_in_threads(jobs)
        if self._error:
            raise self._error
        if self._early_failures and not self._succeeded and not self._trials.status().best:
            raise self._early_failures[0]  # the budget ended before there were several

    def _work_in_threads(self, jobs: int) -> None:
        # Not Thread.join, which Ctrl-C can leave believing that the thread has ended.
        ends = [threading.Event() for _ in range(jobs)]
        try:
            for end in ends:
                threading.Thread(target=self._job, args=(end,), name="job", daemon=True).start()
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

    def _job(self, end: threading.Event) -> None:
        try:
            self._work()
        except BaseException as error:
            self._error = self._error or error
        finally:
            end.set()

    def _work(self) -> None:
        trials: list[Trial] = []
        results: list[pb.Result] = []  # evaluated and not yet acknowledged
        try:
            while not self._stopped():
                trials = self._trials.ask(self._batch, results=results, stop=self._stopped)
                if not trials or self._stopped():
                    break
                results = self._results(trials, self._evaluate(trials, self._abort))
                trials = trials[len(results) :]
        finally:
            with suppress(Error):
                self._trials.tell(results, _PARTING_SECONDS)
                self._trials.release(trials, _PARTING_SECONDS)

    def _stopped(self) -> bool:
        return self._error is not None

    def _results(self, trials: list[Trial], evaluations: list[Evaluation]) -> list[pb.Result]:
        results = []
        for trial, evaluation in zip(trials, evaluations, strict=True):
            if evaluation.error is None:
                self._succeeded = True
                results.append(_value_result(trial, evaluation))
            elif self._counts(evaluation.error):
                lease = trial.id, trial.attempt
                results.append(encoding.failure_result(lease, evaluation.reason, evaluation.retry))
            else:
                break
        return results

    def _counts(self, error: Exception) -> bool:
        """Whether to record a failure. Once the loop gives up, failures spend no more budget."""
        with self._lock:
            # Ctrl-C also reaches the evaluator's own children, which is no fault of the point.
            if self._abort.is_set() or len(self._early_failures) == EARLY_FAILURES:
                return False
            if not self._succeeded:
                self._early_failures.append(error)
                if len(self._early_failures) == EARLY_FAILURES:
                    self._error = self._error or self._early_failures[0]
            return True


def _value_result(trial: Trial, evaluation: Evaluation) -> pb.Result:
    return pb.Result(
        trial_id=trial.id,
        attempt=trial.attempt,
        value=evaluation.value,
        constraints=evaluation.constraints,
    )
