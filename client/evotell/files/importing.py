"""Earlier results and starting points from a file. All are checked before any is added."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evotell.files.cells import Cells, Entry
from evotell.files.columns import Columns
from evotell.files.decimals import Decimals
from evotell.files.decoding import decode
from evotell.files.numbers import FINITE
from evotell.files.records import Record, records
from evotell.study import Study
from evotell.trial import Trial
from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.space import Categorical
from evotell_engine.spelling import nearest


@dataclass(frozen=True)
class Hints:
    """What a file may leave open."""

    encoding: str | None = None
    decimal: str | None = None
    value_column: str | None = None
    points: bool = False  # every row is a point to try, whatever else it holds


class Imported(NamedTuple):
    results: int
    points: int
    skipped: int  # the study had them already


def read_entries(data: bytes, source: object, definition: Definition, hints: Hints) -> list[Entry]:
    text = decode(data, source, hints.encoding, list(_words(definition)))
    rows = records(text, source, Columns(definition, hints.value_column))
    numbers = _numbers(rows, definition)
    cells = Cells(definition, Decimals(hints.decimal, rows.custom, numbers))
    return [cells.point(row) if hints.points else cells.entry(_valued(row)) for row in rows]


def add_entries(study: Study, entries: list[Entry]) -> Imported:
    """What the study already has is skipped, so importing a file again does no harm."""
    new = list(_unseen(entries, study.trials(), study.definition.maximize))
    results = [entry for entry in new if entry.value is not None]
    points = [entry.x for entry in new if entry.value is None]
    if results:
        rows, values, constraints, reasons = zip(*results, strict=True)
        study.add(np.array(rows), values, constraints=np.array(constraints), reasons=reasons)
    if points:
        study.add(np.array(points))
    return Imported(len(results), len(points), len(entries) - len(new))


def _words(definition: Definition) -> Iterator[str]:
    for name, parameter in definition.space.parameters.items():
        yield name
        if isinstance(parameter, Categorical):
            yield from map(str, parameter.choices)


def _numbers(rows: Iterable[Record], definition: Definition) -> Iterator[str]:
    parameters = definition.space.parameters
    texts = {"state", "reason", *(n for n in parameters if isinstance(parameters[n], Categorical))}
    for row in rows:
        yield from (row.text(name) for name in row.layout.indices if name not in texts)


def _valued(record: Record) -> Record:
    """Results under another title must not pass for points that have yet to be evaluated."""
    if "value" in record.layout.indices:
        return record
    for title, index in record.layout.unknown.items():
        cell = "".join(record.cells[index : index + 1]).strip().replace(",", ".")
        if FINITE.fullmatch(cell) or nearest(title, ["value"], 0.75):
            raise InvalidArgument(
                f"{record.place(title)}: there is no column 'value'. If this one holds the "
                "results, name it with --value-column; if the rows are points to try, give --points"
            )
    return record


def _unseen(entries: list[Entry], trials: Iterable[Trial], maximize: bool) -> Iterator[Entry]:
    wanted = {entry.x for entry in entries}
    had = Counter((x, trial.value) for trial in trials if (x := tuple(trial.x.tolist())) in wanted)
    tried = {x for x, _ in had}
    too_good = math.inf if maximize else -math.inf
    for entry in entries:
        if entry.value is None:
            if entry.x not in tried:
                yield entry
            continue
        failed = entry.value == too_good or any(map(math.isnan, (entry.value, *entry.constraints)))
        key = entry.x, None if failed else entry.value
        had[key] -= 1
        if had[key] < 0:
            yield entry
