"""The service's messages as the client's values."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from evotell.status import Status
from evotell.trial import Trial
from evotell_engine.space import Space
from evotell_proto import evotell_pb2 as pb
from evotell_proto.values import FINISH_REASONS, ORIGINS, STUDY_STATES, TRIAL_STATES


def read_trial(message: pb.Trial, space: Space) -> Trial:
    x = np.array(message.x[:])
    return Trial(
        id=message.id,
        params=space.params(x),
        x=x,
        value=message.value if message.HasField("value") else None,
        state=TRIAL_STATES.word[message.state],
        reason=message.reason,
        constraints=tuple(message.constraints),
        number=message.number,
        attempt=message.attempt,
        origin=ORIGINS.word[message.origin],
        evaluator=message.evaluator,
        started=_time(message, "start_time"),
        finished=_time(message, "finish_time"),
    )


def read_leased(messages: Sequence[pb.Trial], space: Space, evaluator: str) -> list[Trial]:
    """The trials of an Ask, which has few fields to read and may bring thousands."""
    now = datetime.now(UTC)
    return [
        Trial(
            id=message.id,
            params=space.params(x),
            x=x,
            number=message.number,
            attempt=message.attempt,
            origin=ORIGINS.word[message.origin],
            evaluator=evaluator,
            started=now,
        )
        for message, x in zip(messages, np.array([item.x[:] for item in messages]), strict=True)
    ]


def read_status(message: pb.Status, space: Space) -> Status:
    return Status(
        state=STUDY_STATES.word[message.state],
        reason=FINISH_REASONS.word[message.finish_reason] or message.error,
        budget=message.budget,
        evaluations=message.evaluations,
        failed=message.failed,
        running=message.running,
        waiting=message.waiting,
        imported=message.imported,
        best=read_trial(message.best, space) if message.HasField("best") else None,
        created=_time(message, "create_time"),
        last_result=_time(message, "result_time"),
        adaptation=dict(sorted(message.adaptation.items())),
    )


def _time(message: Any, name: str) -> datetime | None:
    return getattr(message, name).ToDatetime(UTC) if message.HasField(name) else None
