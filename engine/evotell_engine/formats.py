"""Stored data of an earlier format is brought up to date by a chain of migrations."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from evotell_engine.errors import LaterFormat, UnknownFormat

T = TypeVar("T")


def migrate(data: T, version: object, steps: Sequence[Callable[[T], T]], what: str) -> T:
    """The data in the latest format. `steps[0]` leads from format 1 to 2, and so on."""
    for step in steps[check_format(version, len(steps) + 1, what) - 1 :]:
        data = step(data)
    return data


def check_format(version: object, latest: int, what: str) -> int:
    if type(version) is not int or not 1 <= version <= latest:
        kind = LaterFormat if type(version) is int and version > latest else UnknownFormat
        raise kind(
            f"{what} has format {version}, and this release of evotell reads formats up to "
            f"{latest}; upgrade evotell"
        )
    return version


def unchanged(data: T) -> T:
    """The migration to a format that only adds to the one before it."""
    return data
