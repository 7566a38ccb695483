"""A study at a service."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from evotell.dataframe import to_dataframe
from evotell.rpc import encoding
from evotell.rpc.decoding import read_trial
from evotell.rpc.encoding import Trials
from evotell.rpc.leases import LeaseKeeper
from evotell.rpc.transport import Transport
from evotell.rpc.trials import TrialClient
from evotell.status import Status
from evotell.trial import Trial
from evotell_engine.checks import whole_number
from evotell_engine.definition import Definition
from evotell_engine.limits import MAX_BUDGET
from evotell_proto import evotell_pb2 as pb

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas


class Study:
    """Made by `Client`. Safe to share between threads."""

    def __init__(
        self, message: pb.Study, transport: Transport, leases: LeaseKeeper, evaluator: str
    ) -> None:
        self.name = message.name
        self.uid = message.uid
        self._about: dict[str, Any] = {"study": message.name, "uid": message.uid}
        self._transport = transport
        self._trials = TrialClient(message, transport, leases, evaluator)

    def __repr__(self) -> str:
        return f"Study({self.name!r})"

    @property
    def definition(self) -> Definition:
        """Its space, algorithm, seed and so on. For the current budget, see `status`."""
        return self._trials.definition

    @property
    def lease(self) -> float:
        """The seconds that a trial is leased for when it is asked from a shell."""
        return self._trials.study_lease

    def ask(
        self, count: int = 1, *, timeout: float | None = None, lease: float | None = None
    ) -> list[Trial]:
        """Take 1 to `count` trials, waiting if none is ready. Empty only once it is finished.

        The client renews their leases for as long as it is open. With `lease` they are instead
        fixed at that many seconds and outlive the client, so that another process can tell.
        Raises `TimeoutError` if no trial was ready within `timeout` seconds.
        """
        return self._trials.ask(count, timeout=timeout, lease=lease)

    def tell(self, trials: Trials, values: Any, *, constraints: Any = None) -> list[str]:
        """Record a value for one trial or id, or for each of several. NaN fails a trial.

        Returns each one's outcome: "recorded", "duplicate" or "superseded". If some are refused,
        the others are recorded all the same, and the error has every outcome as `.outcomes`.
        """
        leases = self._trials.leases_of(trials)
        return self._trials.tell(encoding.value_results(leases, values, constraints))

    def fail(self, trial: Trials, reason: object = "", *, retry: bool = False) -> list[str]:
        """Record that a point cannot be evaluated or, with `retry`, that this attempt failed."""
        leases = self._trials.leases_of(trial)
        return self._trials.tell(
            [encoding.failure_result(lease, reason, retry) for lease in leases]
        )

    def release(self, trials: Trials | None = None) -> int:
        """Give trials back for others to take; without any, every evaluator's. Says how many."""
        if trials is not None:
            return self._trials.release(trials)
        request = pb.ReleaseLeasesRequest(**self._about, all=True)
        return int(self._transport.write("ReleaseLeases", request).released)

    def optimize(
        self,
        fn: Callable[[Any], Any],
        *,
        jobs: int | None = None,
        vectorized: bool = False,
        executor: "Executor | None" = None,
        progress: bool | None = None,
    ) -> Trial | None:
        """Ask, evaluate and tell until the study is finished, and return the best trial.

        `fn` gets an array if the bounds were a list, and a dict if they were named; with
        `vectorized`, an (n, D) array or a list of dicts. It returns the value, or `(value,
        constraints)` if there are any. An exception fails its trial, and is raised here if the
        first several trials all fail.

        One job, the default, runs in this process, and more run in child processes. With an
        `executor`, `jobs` is how many evaluations are submitted at once, by default as many as it
        has workers. `progress` shows a bar, by default on a terminal.
        """
        from evotell.evaluation.objective import optimize

        optimize(self._trials, fn, jobs, vectorized, executor, progress)
        return self.best()

    def best(self) -> Trial | None:
        """The best trial so far. It is feasible if any was; see `Trial.feasible`."""
        return self.status().best

    def status(self) -> Status:
        return self._trials.status()

    def trials(self) -> Iterator[Trial]:
        """Every trial that was handed out or has a result, oldest first, read page by page."""
        request = pb.ListTrialsRequest(**self._about)
        for page in self._transport.pages("ListTrials", request):
            yield from (read_trial(message, self.definition.space) for message in page.trials)

    def to_dataframe(self) -> "pandas.DataFrame":
        """`trials` as a table with the columns of `evotell export`. Needs pandas."""
        return to_dataframe(self.trials(), self.definition)

    def overview(self) -> pb.GetOverviewResponse:
        """What the dashboard shows, as the protocol's message. It is quick at any length."""
        request = pb.GetOverviewRequest(**self._about)
        reply: pb.GetOverviewResponse = self._transport.call("GetOverview", request)
        return reply

    def trace(self) -> dict[str, list[float]]:
        """The algorithm's adaptive quantities over the run, as columns beside "evaluations"."""
        reply = self._transport.call("GetAdaptation", pb.GetAdaptationRequest(**self._about))
        return {series.name: list(series.values) for series in reply.series}

    def add(
        self, points: Any, values: Any = None, *, constraints: Any = None, reasons: Any = None
    ) -> None:
        """Add points to try first or, with `values`, earlier results, which use no budget.

        A point is a dict like `Trial.params` or a row like `Trial.x`. A value of NaN is an earlier
        failure, which `reasons` may explain. If any point is refused, none is added.
        """
        items = encoding.additions(self.definition, points, values, constraints, reasons)
        for part in encoding.in_calls(items):
            self._transport.write("AddTrials", pb.AddTrialsRequest(**self._about, additions=part))

    def extend(self, budget: int) -> None:
        """Raise the budget to this new total."""
        total = whole_number(budget, "budget", 1, MAX_BUDGET)
        self._transport.write("ExtendStudy", pb.ExtendStudyRequest(**self._about, budget=total))

    def pause(self) -> None:
        """Make `ask` wait, everywhere. Results are still taken."""
        self._transport.write("PauseStudy", pb.PauseStudyRequest(**self._about))

    def resume(self) -> None:
        """End a pause, or let a failed study's algorithm try again."""
        self._transport.write("ResumeStudy", pb.ResumeStudyRequest(**self._about))

    def delete(self) -> None:
        """Delete the study and its history for good."""
        self._transport.write("DeleteStudy", pb.DeleteStudyRequest(**self._about))
