"""A record's text as a point and what came of it."""

import math
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from evotell.files.decimals import Decimals
from evotell.files.numbers import read_number
from evotell.files.records import Record
from evotell_engine.checks import shown
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.schema import constraint_columns
from evotell_engine.space import Categorical, Parameter, Value
from evotell_engine.spelling import suggestion
from evotell_engine.table import as_text

_STATES = ("complete", "failed", "running", "waiting")


class Entry(NamedTuple):
    x: tuple[float, ...]
    value: float | None = None  # None for a point to try, and NaN for a failure
    constraints: tuple[float, ...] = ()
    reason: str = ""


class Cells:
    def __init__(self, definition: Definition, decimals: Decimals) -> None:
        self._parameters = definition.space.parameters
        self._constraints = constraint_columns(definition.constraints)
        self._decimals = decimals
        self._choices = {
            name: Choices(parameter)
            for name, parameter in self._parameters.items()
            if isinstance(parameter, Categorical)
        }

    def point(self, record: Record) -> Entry:
        return Entry(tuple(self._coordinate(record, *item) for item in self._parameters.items()))

    def entry(self, record: Record) -> Entry:
        point, state = self.point(record), _state(record)
        if state != "complete" and state != "failed" and not record.text("value").strip():
            return point
        value = math.nan if state == "failed" else self._number(record, "value")
        if math.isnan(value):
            unknown = (math.nan,) * len(self._constraints)
            return Entry(point.x, value, unknown, record.text("reason"))
        constraints = tuple(self._number(record, name) for name in self._constraints)
        return Entry(point.x, value, constraints)

    def _coordinate(self, record: Record, name: str, parameter: Parameter) -> float:
        if name not in record.layout.indices:  # it is fixed
            return float(parameter.low)
        number = None if name in self._choices else self._number(record, name)
        try:
            if number is None:
                return self._choices[name].index(record.text(name))
            return parameter.number(number)
        except InvalidArgument as error:
            raise InvalidArgument(f"{record.place(name)}: {error}") from None

    def _number(self, record: Record, name: str) -> float:
        if name not in record.layout.indices:
            raise InvalidArgument(f"{record.line}: a result needs a column {name!r}")
        try:
            return self._decimals.read(record.text(name))
        except InvalidArgument as error:
            raise InvalidArgument(f"{record.place(name)}: {error}") from None


class Choices:
    """Finds a choice by its text, or as a spreadsheet may have changed it: TRUE, or 7 for 007."""

    def __init__(self, parameter: Categorical) -> None:
        self._texts = [as_text(choice) for choice in parameter.choices]
        self._indices: dict[tuple[str, Value], set[int]] = {}
        for index, text in enumerate(self._texts):
            for form in _forms(text):
                self._indices.setdefault(form, set()).add(index)

    def index(self, text: str) -> float:
        for form in _forms(text):
            match sorted(self._indices.get(form, ())):
                case [index]:
                    return float(index)
                case [first, second, *_]:
                    either = f"{self._texts[first]!r} or {self._texts[second]!r}"
                    raise InvalidArgument(f"{shown(text)} may be the choice {either}")
        raise InvalidArgument(f"{shown(text)} is not a choice; {suggestion(text, self._texts)}")


def _forms(text: str) -> Iterator[tuple[str, Value]]:
    """From the strictest to the loosest."""
    yield "exact", text
    text = " ".join(unicodedata.normalize("NFC", text).split())
    yield "trimmed", text
    yield "folded", text.casefold()
    with suppress(InvalidArgument):
        yield "number", read_number(text.replace(",", "."))


def _state(record: Record) -> str:
    state = record.text("state").strip().lower()
    if state and state not in _STATES:
        raise InvalidArgument(
            f"{record.place('state')}: unknown state {shown(state)}; {suggestion(state, _STATES)}"
        )
    return state
