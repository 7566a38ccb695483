"""Told results, leases and added points, from JSON."""

from collections.abc import Mapping
from typing import Any

from evotell_engine.checks import shown, whole_number
from evotell_engine.errors import InvalidArgument
from evotell_proto import evotell_pb2 as pb
from evotell_proto.outputs import encode_numbers
from evotell_proto.values import encode_values
from evotell_service.api import bodies

_NUMBERS = ["value", "constraints", "outputs"]


def read_result(item: Any) -> pb.Result:
    body = bodies.keyed(item, ["id", "attempt", *_NUMBERS, "failed", "retry"], "a result")
    lease = read_lease({key: body[key] for key in body.keys() & {"id", "attempt"}})
    result = pb.Result(trial_id=lease.trial_id, attempt=lease.attempt)
    failed, retry = body.get("failed", False), bodies.switch(body.get("retry", False), "retry")
    if failed is False and not retry:
        if not _fill_numbers(result, body):
            raise InvalidArgument("a result needs a value, outputs or failed; null is not a value")
    elif body.keys() & set(_NUMBERS):
        raise InvalidArgument("give a result or failed, not both")
    else:
        reason = "" if isinstance(failed, bool) else bodies.text(failed, "failed")
        result.failure.CopyFrom(pb.Result.Failure(reason=reason, retry=retry))
    return result


def read_lease(item: Any) -> pb.Lease:
    """An id, or an object with an id and an attempt."""
    body = bodies.keyed(
        {"id": item} if isinstance(item, str) else item, ["id", "attempt"], "a trial"
    )
    trial_id = bodies.text(bodies.needed(body, "id"), "id")
    attempt = whole_number(body.get("attempt", 0), "attempt", 0, bodies.MAX_WHOLE)
    return pb.Lease(trial_id=trial_id, attempt=attempt)


def read_addition(item: Any) -> pb.Addition:
    body = bodies.keyed(item, ["params", *_NUMBERS, "failed"], "a point")
    if not isinstance(params := bodies.needed(body, "params"), dict) or not params:
        raise InvalidArgument(f"params must be an object with each parameter, got {shown(params)}")
    for name in (name for name, value in params.items() if isinstance(value, list)):
        raise InvalidArgument(f"parameter {shown(name)} must be one value, not a list")
    addition = pb.Addition(params=encode_values(params))
    if (failed := body.get("failed", False)) is not False:
        addition.value = float("nan")
        addition.reason = "" if failed is True else bodies.text(failed, "failed")
    elif not _fill_numbers(addition, body) and body.keys() & set(_NUMBERS):
        raise InvalidArgument("an earlier result needs a value or outputs; null is not a value")
    return addition


def _fill_numbers(message: pb.Result | pb.Addition, body: Mapping[str, Any]) -> bool:
    value, outputs = body.get("value"), body.get("outputs")
    if value is not None and outputs is not None:
        raise InvalidArgument("give a value or outputs, not both")
    if value is not None:
        message.value = bodies.number(value, "value")
        message.constraints.extend(bodies.numbers(body.get("constraints", []), "a constraint"))
    elif outputs is not None:
        if not isinstance(outputs, dict) or "constraints" in body:
            raise InvalidArgument(
                "outputs must be an object from name to number, with no constraints beside it"
            )
        message.outputs.SetInParent()
        for name, item in outputs.items():
            if item is not None:  # as if it were left out
                encode_numbers(
                    bodies.numbers(item, f"the output {shown(name)}"), message.outputs.by_name[name]
                )
    return value is not None or outputs is not None
