"""Changes that keep a document readable, so that an input gets past its syntax."""

import copy
import json
import math
import random
from collections.abc import Iterator, Sequence
from typing import Any

import atheris

_NUMBERS = [0, 1, -1, 2, 3, 0.5, 1000, 10**9, 2**63, 10**400, 1e308, -1e308, 5e-324, 1e-300]
_OTHERS = [math.inf, -math.inf, math.nan, True, False, None, [], {}, [[]], [1, 2], [0.5] * 3]


def of_bytes(data: bytes, longest: int) -> bytes:
    return atheris.Mutate(data, max(1, longest))


def changed(document: Any, seed: int, keys: Sequence[str], texts: Sequence[str]) -> Any:
    """Lists and dicts with one item replaced, removed or added."""
    rng, root = random.Random(seed), [document]
    places = list(_places(root))
    parent, key = rng.choice(places[1:] or places)
    other, other_key = rng.choice(places)
    pool = rng.choice([_NUMBERS, _OTHERS, texts, [other[other_key]]])
    value, action = copy.deepcopy(rng.choice(pool)), rng.randrange(5)
    if parent is root:
        return document
    if action == 0:
        del parent[key]
    elif action == 1 and isinstance(parent, dict):
        parent[rng.choice(keys)] = value
    elif action == 1:
        parent.insert(key, value)
    elif action == 2 and isinstance(parent[key], str):
        parent[key] = of_bytes(parent[key].encode(errors="replace"), 200).decode(errors="replace")
    else:
        parent[key] = value
    return document


def toml(document: dict[str, Any]) -> str:
    return "".join(f"{_pair(*item)}\n" for item in document.items())


def _places(parent: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(parent, list | dict):
        for key in parent if isinstance(parent, dict) else range(min(len(parent), 10)):
            yield parent, key
            yield from _places(parent[key])


def _pair(key: str, value: Any) -> str:
    return f"{_value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(_pair(*item) for item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    return "1979-05-27" if value is None else str(value)  # TOML has dates, and no null
