"""What callers send, packed for the scripts, and what the scripts make of it."""

import struct
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

from evotell_store.ids import parse_trial_id

MAX_REASON_BYTES = 2000
MAX_EVALUATOR_BYTES = 64

_VALUE, _FAILURE, _RETRY, _NOTHING = range(4)
_RESULT = struct.Struct("<d9sIBdI")
_LEASE = struct.Struct("<d9sI")


class Outcome(IntEnum):
    RECORDED = 1
    DUPLICATE = 2
    SUPERSEDED = 3
    REQUEUED = 4
    CONFLICT = 5
    NOT_FOUND = 6
    INVALID = 7


class RequestKey(NamedTuple):
    """Makes a write safe to repeat. With an empty id, no answer is kept."""

    id: str = ""
    sequence: int = 0


class Result(NamedTuple):
    """A value, or else the reason for a failure."""

    trial_id: str
    attempt: int = 0
    value: float | None = None
    constraints: Sequence[float] = ()
    reason: str | None = None
    retry: bool = False


class Addition(NamedTuple):
    """What is known of a user's point: nothing, or an earlier result."""

    value: float | None = None
    constraints: Sequence[float] = ()
    reason: str = ""


def pack_results(results: Iterable[Result]) -> bytes:
    pieces: list[bytes] = []
    for trial_id, attempt, value, constraints, reason, retry in results:
        if value is not None:
            kind, extra = _VALUE, _doubles(constraints) if constraints else b""
        elif reason is not None:
            kind, extra = _RETRY if retry else _FAILURE, clip(reason, MAX_REASON_BYTES)
        else:
            kind, extra = _NOTHING, b""
        number, nonce = parse_trial_id(trial_id)
        told = 0.0 if value is None else value
        pieces += _RESULT.pack(number, nonce, max(attempt, 0), kind, told, len(extra)), extra
    return b"".join(pieces)


def pack_leases(leases: Iterable[tuple[str, int]]) -> bytes:
    return b"".join(
        _LEASE.pack(*parse_trial_id(trial_id), max(attempt, 0)) for trial_id, attempt in leases
    )


def pack_additions(additions: Iterable[Addition]) -> bytes:
    pieces = []
    for value, constraints, reason in additions:
        pieces.append(struct.pack("<Bd", value is not None, 0.0 if value is None else value))
        for field in _doubles(constraints), clip(reason, MAX_REASON_BYTES):
            pieces += struct.pack("<H", len(field)), field
    return b"".join(pieces)


def clip(text: str, size: int) -> bytes:
    """At most `size` bytes of UTF-8, cut between characters."""
    return text.encode(errors="replace")[:size].decode(errors="ignore").encode()


def _doubles(values: Sequence[float]) -> bytes:
    return struct.pack(f"<{len(values)}d", *values)
