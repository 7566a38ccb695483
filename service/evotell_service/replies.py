"""The store's values as messages."""

import math
from collections.abc import Sequence

from google.protobuf.timestamp_pb2 import Timestamp

from evotell_engine.space import Space
from evotell_proto import evotell_pb2 as pb
from evotell_proto.definitions import encode_definition
from evotell_proto.values import (
    FINISH_REASONS,
    ORIGINS,
    OUTCOMES,
    STUDY_STATES,
    TRIAL_STATES,
    encode_values,
)
from evotell_store.packing import Outcome, Result
from evotell_store.records import StoredTrial
from evotell_store.snapshot import Snapshot
from evotell_store.store import Exchange

RECEIPT_BYTES = 200  # the most that one takes in a reply

_RECEIPTS = {
    int(outcome): pb.Receipt(outcome=OUTCOMES.number[outcome.name.lower()]) for outcome in Outcome
}
_COMPLAINTS = {
    Outcome.CONFLICT: "trial {id} already has another result from this attempt, which stands",
    Outcome.NOT_FOUND: "the study has no trial {id}",
    Outcome.INVALID: "trial {id} needs a number as its value, with {count} constraint values",
}


def study_message(study: Snapshot, *, with_params: bool = False) -> pb.Study:
    space = study.definition.space if with_params else None
    status = pb.Status(
        state=STUDY_STATES.number[study.state],
        finish_reason=FINISH_REASONS.number[study.finish_reason],
        error=study.error,
        budget=study.budget,
        evaluations=study.evaluations,
        failed=study.failed,
        running=study.running,
        waiting=study.waiting,
        imported=study.imported,
        best=trial_message(study.best, space) if study.best else None,
        create_time=_timestamp(study.create_time),
        result_time=_timestamp(study.result_time),
        adaptation={
            name: values[-1] for name, values in study.trace.items() if not math.isnan(values[-1])
        },
    )
    definition = encode_definition(study.definition, study.lease)
    return pb.Study(name=study.name, uid=study.uid, definition=definition, status=status)


def trial_message(trial: StoredTrial, space: Space | None) -> pb.Trial:
    """With a space, the message has params too."""
    return pb.Trial(
        id=trial.id,
        attempt=trial.attempt,
        x=trial.x.tolist(),
        params=encode_values(space.params(trial.x)) if space else None,
        state=TRIAL_STATES.number[trial.state],
        value=trial.value,
        constraints=trial.constraints,
        reason=trial.reason,
        number=trial.number,
        origin=ORIGINS.number[trial.origin],
        evaluator=trial.evaluator,
        start_time=_timestamp(trial.started),
        finish_time=_timestamp(trial.finished),
    )


def ask_response(exchange: Exchange, space: Space | None) -> pb.AskResponse:
    if not exchange.leased:
        finished = exchange.state == "finished"
        return pb.AskResponse(
            availability=pb.AVAILABILITY_FINISHED if finished else pb.AVAILABILITY_TRY_AGAIN
        )
    response = pb.AskResponse(availability=pb.AVAILABILITY_READY, lease_seconds=exchange.lease)
    add = response.trials.add
    for trial_id, number, attempt, origin, x in exchange.leased:
        add(
            id=trial_id,
            attempt=attempt,
            x=x,
            params=encode_values(space.params(x)) if space else None,
            state=pb.TRIAL_STATE_RUNNING,
            number=number,
            origin=ORIGINS.number[origin],
        )
    return response


def receipts(results: Sequence[Result], exchange: Exchange) -> list[pb.Receipt]:
    answers = [_RECEIPTS[outcome] for outcome in exchange.outcomes]
    for index, outcome in enumerate(exchange.outcomes):
        if outcome >= Outcome.CONFLICT:
            detail = _COMPLAINTS[Outcome(outcome)].format(
                id=f"{results[index].trial_id!a:.60}", count=exchange.constraints
            )
            answers[index] = pb.Receipt(outcome=answers[index].outcome, detail=detail)
    return answers


def params_bytes(space: Space) -> int:
    """The most that one trial's params take in a reply."""
    choices = (getattr(parameter, "choices", ()) for parameter in space.parameters.values())
    longest = (max((len(str(choice).encode()) for choice in some), default=0) for some in choices)
    return sum(len(name.encode()) + 22 for name in space.names) + sum(longest)


def _timestamp(seconds: float | None) -> Timestamp | None:
    if seconds is None:
        return None
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return Timestamp(seconds=whole, nanos=milliseconds * 1_000_000)
