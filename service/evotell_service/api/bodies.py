"""Reads a request's JSON as a person would type it, and refuses the rest by name."""

import json
import math
from collections.abc import Collection, Mapping
from typing import Any

from evotell_engine.checks import shown
from evotell_engine.errors import InvalidArgument
from evotell_engine.spelling import suggestion

MAX_WHOLE = 2**31 - 1  # which every integer field of the protocol can hold
_NOT_FINITE = {"Infinity": math.inf, "-Infinity": -math.inf, "NaN": math.nan}


def parse(data: bytes) -> Any:
    """No body is an empty object."""
    try:
        body = json.loads(data, object_pairs_hook=_distinct) if data.strip() else {}
        json.dumps(body, ensure_ascii=False).encode()  # which a lone surrogate fails
    except UnicodeDecodeError:
        raise InvalidArgument("the body is not JSON: send it in the encoding UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InvalidArgument(f"the body is not JSON: {error!s:.200}") from None
    return body


def keyed(value: Any, known: Collection[str], what: str = "the body") -> Mapping[str, Any]:
    if not isinstance(value, dict):
        raise InvalidArgument(f"{what} must be a JSON object, got {shown(value)}")
    for key in (key for key in value if key not in known):
        hint = suggestion(key, known) if known else "it takes none"
        raise InvalidArgument(f"{what} has the unknown key {shown(key)}; {hint}")
    return value


def needed(body: Mapping[str, Any], key: str) -> Any:
    if body.get(key) is None:
        raise InvalidArgument(
            f"{key} is missing" + (", and null is not a value" if key in body else "")
        )
    return body[key]


def number(value: Any, what: str) -> float:
    if isinstance(value, str) and value in _NOT_FINITE:
        return _NOT_FINITE[value]
    if type(value) is float or (type(value) is int and abs(value) < 10**308):
        return float(value)
    raise InvalidArgument(f'{what} must be a number, "Infinity" or "NaN"; got {shown(value)}')


def numbers(value: Any, what: str) -> list[float]:
    """MATLAB and R write a list of one as that one."""
    return [number(item, what) for item in listed(value)]


def text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InvalidArgument(f"{what} must be text, got {shown(value)}")
    return value


def switch(value: Any, what: str) -> bool:
    if not isinstance(value, bool):
        raise InvalidArgument(f"{what} must be true or false, got {shown(value)}")
    return value


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise ValueError("an object has a key twice")
    return members
