"""Stored data of an earlier format is brought up to date by a chain of migrations."""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from evotell_engine.errors import Error, LaterFormat, UnknownFormat

T = TypeVar("T")

MALFORMED = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    RecursionError,
    StopIteration,
    TypeError,
    ValueError,
    struct.error,
)


def migrate(data: T, version: object, steps: Sequence[Callable[[T], T]], what: str) -> T:
    """The data in the latest format. `steps[0]` leads from format 1 to 2, and so on."""
    for step in steps[check_format(version, len(steps) + 1, what) - 1 :]:
        data = step(data)
    return data


def check_format(version: object, latest: int, what: str) -> int:
    if type(version) is not int or not 1 <= version <= latest:
        kind = LaterFormat if type(version) is int and version > latest else UnknownFormat
        raise kind(
            f"{what} has format {version!s:.40}, and this release of evotell reads formats up to "
            f"{latest}; upgrade evotell"
        )
    return version


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Refuses stored data that does not have the form which the block takes for granted."""
    try:
        yield
    except Error:
        raise
    except MALFORMED as error:
        raise damaged(what, error) from error


def damaged(what: str, cause: object) -> UnknownFormat:
    return UnknownFormat(f"{what} is damaged and cannot be read: {cause!s:.200}")


def unchanged(data: T) -> T:
    """The migration to a format that only adds to the one before it."""
    return data
