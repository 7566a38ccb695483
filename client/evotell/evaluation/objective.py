"""A Python function as an evaluator."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from typing import Any, TypeAlias

import numpy as np

from evotell.evaluation.executors import (
    ChildProcesses,
    Crashed,
    EvaluationBackend,
    Unusable,
    here,
    on_executor,
    workers_of,
)
from evotell.evaluation.loop import Evaluation, Loop
from evotell.evaluation.progress import showing_progress
from evotell.rpc.trials import TrialClient
from evotell.trial import Trial
from evotell_engine.checks import shown, whole_number
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.results import Results

Function: TypeAlias = Callable[[Any], Any]

MAX_JOBS = 10_000
_VECTORIZED_BATCH = 1000


def optimize(
    trial_client: TrialClient,
    fn: Function,
    jobs: int | None,
    vectorized: bool,
    executor: Executor | None,
    progress: bool | None,
) -> None:
    """As `Study.optimize`."""
    if not callable(fn):
        raise InvalidArgument(f"the objective must be a function, got {shown(fn)}")
    if jobs is None:
        jobs = workers_of(executor) if executor else 1
    jobs = whole_number(jobs, "jobs", 1, MAX_JOBS)
    with ExitStack() as stack:
        if executor:
            backend = on_executor(executor, fn)
        elif jobs > 1:
            backend = stack.enter_context(ChildProcesses(fn))
        else:
            backend = here(fn)
        stack.enter_context(showing_progress(trial_client, progress))
        objective = Objective(trial_client.definition, backend, vectorized)
        Loop(trial_client, objective, batch=_VECTORIZED_BATCH if vectorized else 1).run(jobs)


class Objective:
    def __init__(
        self, definition: Definition, backend: EvaluationBackend, vectorized: bool
    ) -> None:
        self._definition = definition
        self._backend = backend
        self._vectorized = vectorized

    def __call__(self, trials: list[Trial], abort: threading.Event) -> list[Evaluation]:
        try:
            return self._read(self._backend(self._argument(trials), abort), len(trials))
        except Unusable:
            raise
        except Exception as error:
            reason = f"{type(error).__name__}: {error}"
            failure = Evaluation(error=error, reason=reason, retry=isinstance(error, Crashed))
            return [failure] * len(trials)

    def _argument(self, trials: list[Trial]) -> Any:
        if self._definition.space.named:
            return [trial.params for trial in trials] if self._vectorized else trials[0].params
        return np.array([trial.x for trial in trials]) if self._vectorized else trials[0].x

    def _read(self, returned: Any, count: int) -> list[Evaluation]:
        constraints = None
        if not self._definition.constraints:
            if isinstance(returned, float) and count == 1:
                return [Evaluation(returned)]
        elif isinstance(returned, tuple | list) and len(returned) == 2:
            returned, constraints = returned
        try:
            results = Results.checked(self._definition.schema, returned, constraints)
            results.check_count(count)
        except InvalidArgument as error:
            expected = "(value, constraints)" if self._definition.constraints else "the value"
            raise InvalidArgument(f"the objective must return {expected}: {error}") from None
        return list(map(Evaluation, results.values.tolist(), results.constraints.tolist()))
