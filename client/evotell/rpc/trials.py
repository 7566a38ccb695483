"""An evaluator's dealings with one study: take trials, and hand them back with results."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

from evotell.rpc import encoding
from evotell.rpc.decoding import read_leased, read_status
from evotell.rpc.leases import LEASE_SECONDS, LeaseKeeper, StudyRef, check_lease
from evotell.rpc.transport import Transport
from evotell.status import Status
from evotell.trial import Trial
from evotell_engine.checks import finite_number, whole_number
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument, NotFound, Unavailable
from evotell_engine.limits import MAX_BUDGET
from evotell_proto import evotell_pb2 as pb
from evotell_proto.definitions import decode_definition
from evotell_proto.limits import MAX_ITEMS

log = logging.getLogger(__name__)

_WAIT_SECONDS = 10.0  # for one call; a longer wait is several
_WATCHFUL_WAIT_SECONDS = 2.0  # the same, for a caller that may want to stop


class TrialClient:
    def __init__(
        self, study: pb.Study, transport: Transport, leases: LeaseKeeper, evaluator: str
    ) -> None:
        self.name = study.name
        self.study_lease = study.definition.lease_seconds
        self._opened = study
        self._ref = StudyRef(study.name, study.uid)
        self._about: dict[str, Any] = self._ref._asdict()
        self._transport = transport
        self._leases = leases
        self._evaluator = evaluator

    @cached_property
    def definition(self) -> Definition:
        return decode_definition(self._opened.definition)

    def status(self, retry_for: float | None = None) -> Status:
        request = pb.GetStudyRequest(**self._about)
        reply = self._transport.call("GetStudy", request, retry_for=retry_for)
        return read_status(reply.study.status, self.definition.space)

    def leases_of(self, trials: encoding.Trials) -> list[tuple[str, int]]:
        return encoding.leases_of(trials, partial(self._leases.attempt, self._ref))

    def ask(
        self,
        count: int,
        *,
        timeout: float | None = None,
        lease: float | None = None,
        results: list[pb.Result] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> list[Trial]:
        """As `Study.ask`. `results` are told in the same call, and the list is emptied once they
        are acknowledged. If `stop` becomes true while it waits, it returns no trials."""
        if lease is not None:
            check_lease(lease)
        if timeout not in (None, math.inf) and finite_number(timeout, "timeout") < 0:
            raise InvalidArgument(f"timeout must be 0 or more seconds, got {timeout}")
        request = pb.AskRequest(
            **self._about,
            count=min(whole_number(count, "count", 1, MAX_BUDGET), MAX_ITEMS),
            lease_seconds=lease or min(LEASE_SECONDS, self.study_lease),
            evaluator=self._evaluator,
        )
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        # One key for the whole wait: trials leased to a call that was cut off still reach us.
        with self._transport.keys.next() as key:
            request.request_key.CopyFrom(key)
            wait = _WATCHFUL_WAIT_SECONDS if stop else _WAIT_SECONDS
            reply = self._ask_once(request, wait, deadline, results)
            while reply.availability == pb.AVAILABILITY_TRY_AGAIN and not (stop and stop()):
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"no trial of {self.name!r} was ready in {timeout} s")
                reply = self._ask_once(request, wait, deadline, None)
        trials = read_leased(reply.trials, self.definition.space, self._evaluator)
        if trials and lease is None:
            attempts = {trial.id: trial.attempt for trial in trials}
            self._leases.hold(self._ref, attempts, reply.lease_seconds)
        return trials

    def tell(self, results: Sequence[pb.Result], retry_for: float | None = None) -> list[str]:
        receipts: list[pb.Receipt] = []
        for part in encoding.in_calls(results):
            request = pb.TellRequest(**self._about, results=part, evaluator=self._evaluator)
            receipts += self._transport.write("Tell", request, retry_for=retry_for).receipts
        return self._settle(results, receipts)

    def release(self, trials: encoding.Trials, retry_for: float | None = None) -> int:
        return self._leases.release(self._ref, self.leases_of(trials), retry_for)

    def _ask_once(
        self, request: pb.AskRequest, wait: float, deadline: float, results: list[pb.Result] | None
    ) -> pb.AskResponse:
        left = max(0.0, deadline - time.monotonic())
        request.wait_seconds = wait = min(left, wait)
        del request.results[:]
        request.results.extend(results or ())
        try:
            reply: pb.AskResponse = self._transport.call("Ask", request, wait=wait, retry_for=left)
        except Unavailable as error:
            if self._transport.reached and left < self._transport.retry_for:
                raise TimeoutError(f"no trial of {self.name!r} was ready: {error}") from error
            raise
        if results:
            told, results[:] = results[:], ()
            try:
                self._settle(told, reply.receipts)
            except NotFound as error:
                # Redis has lost its last writes, which is no reason to idle this evaluator.
                log.warning("evotell: a result was dropped: %s", error)
        return reply

    def _settle(self, results: Sequence[pb.Result], receipts: Sequence[pb.Receipt]) -> list[str]:
        ended = (
            (result.trial_id, result.attempt)
            for result, receipt in zip(results, receipts, strict=True)
            if receipt.outcome != pb.OUTCOME_INVALID
        )
        self._leases.drop(self._ref, ended)
        return encoding.outcomes_of(receipts)
