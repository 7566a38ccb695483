"""A study at a service."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from evotell.dataframe import to_dataframe
from evotell.rpc import encoding
from evotell.rpc.encoding import Trials
from evotell.rpc.leases import LeaseKeeper
from evotell.rpc.transport import Transport
from evotell.rpc.trials import TrialClient
from evotell.status import Recommendation, Status, refuse_several_objectives
from evotell.trial import Trial
from evotell_engine.checks import shown, whole_number
from evotell_engine.definition import Definition
from evotell_engine.errors import Error, InvalidArgument
from evotell_engine.limits import MAX_BUDGET
from evotell_engine.told.additions import read_additions
from evotell_proto import evotell_pb2 as pb
from evotell_proto.limits import PROTOCOL, most_results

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

        With named outputs, a result is a mapping. Several are a sequence of mappings, or a mapping
        or DataFrame of columns. A Series or DataFrame whose index has the ids is read by those.

        Returns each one's outcome: "recorded", "duplicate" or "superseded". If some are refused,
        the others are recorded all the same, and the error has every outcome as `.outcomes`.
        """
        leases = self._trials.leases_of(trials)
        results, refused = encoding.told_results(
            self.definition.schema, leases, values, constraints
        )
        try:
            return self._trials.tell(results)
        except Error as error:
            index, cause = next(iter(refused.items()), (0, None))
            if not (cause and isinstance(error, InvalidArgument) and error.outcomes):
                raise
            others = "; the others stand" * (len(results) > len(refused))
            refusal = InvalidArgument(f"trial {leases[index][0]:.60}: {cause}{others}")
            refusal.outcomes = error.outcomes
            raise refusal from None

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

    def retry(self, trials: Trials | None = None) -> int:
        """Evaluate failed trials again, and give their budget back. Says how many.

        Without any, that is all but the withdrawn and the imported ones.
        """
        if trials is not None:
            return self._trials.retry(self._ids(trials))
        request = pb.RetryTrialsRequest(**self._about, all=True)
        return int(self._transport.write("RetryTrials", request).retried)

    def withdraw(self, trials: Trials, reason: object = "") -> int:
        """Turn wrong results into failures, which stay charged. Says how many.

        The best and the front forget them, and the search starts again from the other results.
        """
        return self._trials.withdraw(self._ids(trials), encoding.text(reason))

    def optimize(
        self,
        fn: Callable[[Any], Any],
        *,
        jobs: int | None = None,
        vectorized: bool = False,
        executor: "Executor | None" = None,
        progress: bool | None = None,
        n_trials: int | None = None,
        timeout: float | None = None,
        callback: "Callable[[Study, Trial], object] | None" = None,
        check_outages: bool = True,
    ) -> Any:
        """Ask, evaluate and tell until the study is finished. Returns `best()`, or `front()`.

        `fn` gets an array if the bounds were a list, and a dict if they were named; with
        `vectorized`, an (n, D) array or a list of dicts. It returns the value, `(value,
        constraints)` if there are any, or a mapping of outputs. An exception fails its trial, and
        is raised here if the first several trials all fail. With `check_outages`, it is also
        raised if after many failures a point that worked fails too; those trials are given back.

        This evaluator stops after `n_trials`, after `timeout` seconds, or when `callback(study,
        trial)` returns true for a finished trial. The study then stays open.

        One job, the default, runs in this process, and more run in child processes. With an
        `executor`, `jobs` is how many evaluations are submitted at once, by default as many as it
        has workers. `progress` shows a bar, by default on a terminal.
        """
        from evotell.evaluation.allowance import Allowance
        from evotell.evaluation.loop import LoopOptions
        from evotell.evaluation.objective import optimize

        if not (callback is None or callable(callback)):
            raise InvalidArgument(f"callback must be a function, got {shown(callback)}")
        options = LoopOptions(
            allowance=Allowance(n_trials, timeout),
            callback=None if callback is None else partial(callback, self),
            check_outages=check_outages,
        )
        optimize(self._trials, fn, jobs, vectorized, executor, progress, options)
        return self.front() if len(self.definition.schema.objectives) > 1 else self.best()

    def best(self) -> Trial | None:
        """The best trial so far. It is feasible if any was; see `Trial.feasible`."""
        status = self._status_with_best()
        whole = not (status.best and status.message.best.vectors_omitted)
        return status.best if whole else self.trial(status.message.best.id)

    def front(self, *, vectors: bool = True) -> list[Trial]:
        """With several objectives, the feasible trials that no other dominates.

        The best in the first objective comes first. `vectors` is as for `trials`.
        """
        request = pb.ListFrontRequest(**self._about, with_vectors=vectors)
        return list(self._listed("ListFront", request))

    def recommend(self) -> Recommendation | None:
        """The parameters to use: if `noisy`, the estimated optimum, and else the best trial's."""
        return self._status_with_best().recommendation

    def status(self) -> Status:
        return self._trials.status()

    def trial(self, trial_id: str) -> Trial:
        (trial_id,) = self._ids([trial_id])
        return self._trials.trial(trial_id)

    def trials(self, *, vectors: bool = True) -> Iterator[Trial]:
        """Every trial that was handed out or has a result, oldest first, read page by page.

        Without `vectors`, long vector outputs are left out.
        """
        request = pb.ListTrialsRequest(**self._about, protocol=PROTOCOL, with_vectors=vectors)
        return self._listed("ListTrials", request)

    def to_dataframe(self) -> "pandas.DataFrame":
        """`trials` as a table with the columns of `evotell export`. Needs pandas."""
        return to_dataframe(self.trials(), self.definition)

    def overview(self) -> pb.GetOverviewResponse:
        """What the dashboard shows, as the protocol's message. It is quick at any length."""
        request = pb.GetOverviewRequest(**self._about, protocol=PROTOCOL)
        reply: pb.GetOverviewResponse = self._transport.call("GetOverview", request)
        return reply

    def trace(self) -> dict[str, list[float]]:
        """The algorithm's adaptive quantities over the run, as columns beside "evaluations"."""
        reply = self._transport.call("GetAdaptation", pb.GetAdaptationRequest(**self._about))
        return {series.name: list(series.values) for series in reply.series}

    def add(
        self,
        points: Any,
        values: Any = None,
        *,
        constraints: Any = None,
        reasons: Any = None,
        skip_outside: bool = False,
    ) -> int:
        """Add points to try first or, with `values` or outputs, earlier results at no cost.

        A point is a dict like `Trial.params` or a row like `Trial.x`; a DataFrame is read by its
        columns' names. A value of NaN is an earlier failure, which `reasons` may explain. Unless
        the study is noisy, a point to try that it knows is passed over. If any point is refused,
        none is added. `skip_outside` leaves out those beyond the bounds or rules instead, and the
        call returns how many.
        """
        definition = self.definition
        added = read_additions(
            definition, points, values, constraints, reasons, skip_outside=skip_outside
        )
        items = encoding.additions(definition, added)
        for part in encoding.in_calls(items, most_results(definition)):
            self._transport.write("AddTrials", pb.AddTrialsRequest(**self._about, additions=part))
        return added.outside

    def extend(self, budget: int) -> None:
        """Raise the budget to this new total. It also revives a study that has stalled."""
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

    def _ids(self, trials: Trials) -> list[str]:
        return [trial_id for trial_id, _ in self._trials.leases_of(trials)]

    def _listed(self, method: str, request: Any) -> Iterator[Trial]:
        for page in self._transport.pages(method, request):
            yield from map(self._trials.decoder.trial, page.trials)

    def _status_with_best(self) -> Status:
        if (status := self.status()).front is not None:
            raise refuse_several_objectives()
        return status
