"""The errors that every layer shares, so that one cause has one class from Redis to the user."""

from collections.abc import Sequence
from typing import Any


class Error(Exception):
    """Base of every error that evotell raises."""

    # When some items of a batch were refused: what became of each, such as "recorded".
    outcomes: Sequence[str] = ()
    # The finished trials that could not be told. They wait on disk for the next run.
    results: Sequence[Any] = ()


class InvalidArgument(Error, ValueError):
    """An argument can never be right. Nothing was changed."""


class NotFound(Error):
    """The study or trial does not exist, or no longer does."""


class Conflict(Error):
    """The call contradicts what is already stored, which stands."""

    # From `create_study`: the budget asked for, if raising the study's to it is all that is needed.
    budget: int | None = None


class Unauthenticated(Error):
    """The token is missing, unknown, or does not allow the call."""


class PermissionDenied(Unauthenticated):
    """The token is known, and does not allow the call."""


class Unavailable(Error):
    """The service or its Redis cannot be used at present. The call is safe to repeat."""


class StudyFailed(Error):
    """The study's algorithm raised an error. Its history is intact."""


class UnknownFormat(Error):
    """Stored data has a format version that this release cannot read. It is left untouched."""


class LaterFormat(UnknownFormat):
    """It is not damaged: a later release wrote it, and can go on from it."""
