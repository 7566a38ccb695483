"""Checks what callers send, and puts it in the store's terms."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

from evotell_engine.arrays import Floats
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.limits import MAX_NUMBERS_OUT, check_limit
from evotell_proto import evotell_pb2 as pb
from evotell_proto import limits
from evotell_proto.values import decode_values
from evotell_store.keys import check_name
from evotell_store.packing import Addition, RequestKey, Result
from evotell_store.store import StudyRef


class _NamesStudy(Protocol):
    study: str
    uid: str


def study_of(request: _NamesStudy) -> StudyRef:
    check_name(request.study)
    return StudyRef(request.study, request.uid)


def key_of(message: pb.RequestKey) -> RequestKey:
    check_limit(len(message.id.encode()), limits.MAX_REQUEST_KEY_BYTES, "bytes in a request key")
    return RequestKey(message.id, message.sequence)


def count_of(count: int, default: int, what: str) -> int:
    if count < 0:
        raise InvalidArgument(f"the number of {what} cannot be negative, got {count}")
    check_limit(count, limits.MAX_ITEMS, f"{what} in one call")
    return count or default


def lease_of(seconds: float) -> float:
    if not 0 <= seconds <= limits.MAX_LEASE_SECONDS:
        raise InvalidArgument(
            f"a lease is positive and its limit is {limits.MAX_LEASE_SECONDS:,.0f} seconds, "
            f"got {seconds}"
        )
    return seconds


def leases_of(messages: Sequence[pb.Lease]) -> list[tuple[str, int]]:
    count_of(len(messages), 0, "leases")
    return [(lease.trial_id, lease.attempt) for lease in messages]


def results_of(messages: Sequence[pb.Result]) -> list[Result]:
    count_of(len(messages), 0, "results")
    return [_result(message) for message in messages]


def number_of(page_token: str) -> int:
    if page_token and not (page_token.isascii() and page_token.isdigit() and len(page_token) < 16):
        raise InvalidArgument("page_token must be empty or the next_page_token of a reply")
    return int(page_token or 0)


def additions_of(
    messages: Sequence[pb.Addition], definition: Definition
) -> tuple[Floats, list[Addition]]:
    count_of(len(messages), 0, "additions")
    check_limit(len(messages) * len(definition.space), MAX_NUMBERS_OUT, "numbers in one call")
    points: list[Any] = [
        decode_values(message.params) if message.params else message.x[:] for message in messages
    ]
    additions = [_addition(*item, definition.constraints) for item in enumerate(messages)]
    return definition.space.points(points), additions


def _result(message: pb.Result) -> Result:
    match message.WhichOneof("kind"):
        case "value":
            return Result(message.trial_id, message.attempt, message.value, message.constraints)
        case "failure":
            failure = message.failure
            return Result(
                message.trial_id, message.attempt, None, (), failure.reason, failure.retry
            )
    return Result(message.trial_id)


def _addition(index: int, message: pb.Addition, constraints: int) -> Addition:
    if not message.HasField("value"):
        return Addition()
    if math.isnan(message.value):
        return Addition(message.value, (), message.reason)
    if len(message.constraints) != constraints:
        raise InvalidArgument(
            f"point {index} has {len(message.constraints)} constraint values, "
            f"and the study declares {constraints}"
        )
    return Addition(message.value, message.constraints)
