"""What users tell and add, as messages, and what the service's receipts mean."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from evotell.trial import Trial
from evotell_engine.checks import float_array, shown
from evotell_engine.definition import Definition
from evotell_engine.errors import Conflict, Error, InvalidArgument, NotFound
from evotell_engine.limits import check_limit
from evotell_engine.results.results import Results
from evotell_proto import evotell_pb2 as pb
from evotell_proto.limits import MAX_ITEMS, MAX_REQUEST_BYTES, most_added
from evotell_proto.values import OUTCOMES

Trials: TypeAlias = Trial | str | Iterable[Trial | str]
Item = TypeVar("Item", pb.Result, pb.Addition)

_MAX_REASON_LENGTH = 2000
_ERRORS: dict[int, type[Error]] = {
    pb.OUTCOME_CONFLICT: Conflict,
    pb.OUTCOME_NOT_FOUND: NotFound,
    pb.OUTCOME_INVALID: InvalidArgument,
}


def leases_of(trials: Trials, held_attempt: Callable[[str], int]) -> list[tuple[str, int]]:
    """Each trial's id and attempt."""
    single = isinstance(trials, Trial | str) or not isinstance(trials, Iterable)
    listed: Any = [trials] if single else trials
    return [_lease(trial, held_attempt) for trial in listed]


def value_results(leases: list[tuple[str, int]], values: Any, constraints: Any) -> list[pb.Result]:
    """An item that is no number is sent without a value, so that the others are still recorded."""
    values = _one_for_each(values, len(leases), "values")
    results = [
        pb.Result(trial_id=trial_id, attempt=attempt, value=_number(value))
        for (trial_id, attempt), value in zip(leases, values, strict=True)
    ]
    if constraints is not None:
        rows = [constraints] if len(leases) == 1 else constraints
        for result, row in zip(results, _one_for_each(rows, len(leases), "rows"), strict=True):
            try:
                result.constraints.extend(() if row is None else float_array(row, "").flat)
            except InvalidArgument:
                result.ClearField("value")
    return results


def failure_result(lease: tuple[str, int], reason: object, retry: bool) -> pb.Result:
    failure = pb.Result.Failure(reason=text(reason), retry=bool(retry))
    return pb.Result(trial_id=lease[0], attempt=lease[1], failure=failure)


def additions(
    definition: Definition, points: Any, values: Any, constraints: Any, reasons: Any
) -> list[pb.Addition]:
    """All are checked before any is sent."""
    checked = definition.space.points(points)
    check_limit(len(checked), most_added(definition), "points to add to this study at once")
    rows = checked.tolist()
    if values is None:
        if constraints is not None:
            raise InvalidArgument("constraints belong to earlier results; give their values too")
        return [pb.Addition(x=row) for row in rows]
    results = Results.checked(definition.schema, values, constraints)
    results.check_count(len(rows))
    reasons = _one_for_each([""] * len(rows) if reasons is None else reasons, len(rows), "reasons")
    return [
        pb.Addition(x=row, value=value, constraints=limits, reason=text(reason))
        for row, value, limits, reason in zip(
            rows, results.values, results.constraints, reasons, strict=True
        )
    ]


def in_calls(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Cut items into as many calls as the service's limits demand."""
    if len(items) == 1:
        yield items
        return
    largest = max((item.ByteSize() for item in items), default=0) + 8
    size = max(1, min(MAX_ITEMS, MAX_REQUEST_BYTES // 2 // largest))
    for start in range(0, len(items), size):
        yield items[start : start + size]


def outcomes_of(receipts: Sequence[pb.Receipt]) -> list[str]:
    """Raises for the first item that was refused, with every item's outcome."""
    outcomes = [OUTCOMES.word[receipt.outcome] for receipt in receipts]
    refused = [receipt for receipt in receipts if receipt.outcome in _ERRORS]
    if not refused:
        return outcomes
    rest = f" ({len(refused)} of {len(receipts)} refused; the others stand)"
    error = _ERRORS[refused[0].outcome](refused[0].detail + rest * (len(receipts) > 1))
    error.outcomes = outcomes
    raise error


def text(value: object) -> str:
    """Fit for a message: short, and without the lone surrogates that file names can hold."""
    return str(value)[:_MAX_REASON_LENGTH].encode(errors="replace").decode()


def _lease(trial: object, held_attempt: Callable[[str], int]) -> tuple[str, int]:
    if isinstance(trial, Trial):
        return trial.id, trial.attempt
    if isinstance(trial, str):
        return text(trial), held_attempt(trial)
    raise InvalidArgument(f"expected a Trial or its id, got {shown(trial)}")


def _one_for_each(items: Any, count: int, what: str) -> list[Any]:
    if isinstance(items, np.ndarray):
        items = items.tolist()
    try:
        listed = [items] if isinstance(items, str | bytes) else list(items)
    except TypeError:
        listed = [items]
    if len(listed) != count:
        raise InvalidArgument(f"expected {count} {what}, one for each trial; got {len(listed)}")
    return listed


def _number(value: Any) -> float | None:
    if isinstance(value, float):
        return value
    try:
        return float(float_array(value, "").item())
    except ValueError:
        return None
