"""A parsed formula, and its value for many points at once."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from evotell_engine.arrays import Floats


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Element:
    """Of a vector, counted from 0."""

    name: str
    index: int


@dataclass(frozen=True)
class Chain:
    """Operands joined from left to right, so that a long sum or product adds no depth."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]  # each with its "+", "-", "*" or "/"


@dataclass(frozen=True)
class Call:
    function: str  # also "negative" and "pow", for a leading minus and `**`
    arguments: tuple["Node", ...]


Node: TypeAlias = Number | Name | Element | Chain | Call

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_UNARY = "sqrt cbrt exp log log10 log2 sin cos tan sinh cosh tanh abs floor ceil sign negative"
# Of one argument or of two, element by element.
UNARY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _UNARY.split()},
    "ln": np.log,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "degrees": np.degrees,
    "radians": np.radians,
    "round": np.round,
}
BINARY: dict[str, Callable[..., Any]] = {"pow": np.power, "atan2": np.arctan2, "hypot": np.hypot}
# Of all the elements of all their arguments.
REDUCTIONS = ("min", "max", "sum", "mean", "rms", "norm")


def evaluate(node: Node, values: Mapping[str, Floats], count: int) -> Floats:
    """(count, 1), or (count, size) for a vector, from the names' values in the same shapes.

    What has no value, such as the root of a negative number, is NaN.
    """

    def value_of(node: Node) -> Floats:
        match node:
            case Number(value):
                return np.full((count, 1), value)
            case Name(name):
                return values[name]
            case Element(name, index):
                return values[name][:, [index]]
            case Chain(first, rest):
                return reduce(
                    lambda left, link: _OPERATORS[link[0]](left, value_of(link[1])),
                    rest,
                    value_of(first),
                )
            case Call(function, arguments):
                given = map(value_of, arguments)
                if function in REDUCTIONS:
                    return _reduced(function, given)
                return np.asarray((UNARY.get(function) or BINARY[function])(*given))

    with np.errstate(all="ignore"):
        return value_of(node)


def _reduced(function: str, arguments: Iterator[Floats]) -> Floats:
    """One argument at a time, so that many long vectors take no more memory than one."""
    join = {"min": np.minimum, "max": np.maximum}.get(function, np.add)
    squared, total, size = function in ("rms", "norm"), None, 0
    for values in arguments:
        part = join.reduce(values**2 if squared else values, axis=1, keepdims=True)
        total, size = part if total is None else join(total, part), size + values.shape[1]
    result = np.asarray(total) / (size if function in ("mean", "rms") else 1)
    return np.asarray(np.sqrt(result) if squared else result)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Chain):
        return node.first, *(operand for _, operand in node.rest)
    return node.arguments if isinstance(node, Call) else ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from walk(child)


def names_in(node: Node) -> list[str]:
    """Each once, in the order written."""
    return list(dict.fromkeys(item.name for item in walk(node) if isinstance(item, Name | Element)))
