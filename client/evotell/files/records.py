"""CSV and JSON Lines as records: the text in each of a study's columns, and where it stands."""

import csv
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from evotell.files.columns import Columns
from evotell.files.decimals import Custom
from evotell_engine.errors import InvalidArgument
from evotell_engine.results.schema import constraint_columns
from evotell_engine.table import as_text, unguarded

# With a single column every separator fits, and the first leaves decimal commas alone.
_SEPARATORS = ";\t,|"
_TITLE_LINES = 100
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


class Layout(NamedTuple):
    indices: dict[str, int]  # of the columns that are used
    unknown: dict[str, int]  # of those that mean nothing to the study
    numbered: bool = True  # whether a person would find a column by its number


class Record(NamedTuple):
    line: str  # such as "old.csv, line 7"
    cells: Sequence[str]
    layout: Layout

    def text(self, name: str) -> str:
        index = self.layout.indices.get(name)
        return "" if index is None or index >= len(self.cells) else self.cells[index]

    def place(self, name: str) -> str:
        index = self.layout.indices.get(name, self.layout.unknown.get(name))
        if index is None or not self.layout.numbered:
            return f"{self.line}, column {name}"
        return f"{self.line}, column {index + 1} ({name})"


class CsvRecords:
    def __init__(self, text: str, source: object, columns: Columns) -> None:
        self._text, self._source, self._columns = text, source, columns
        self._above, self._separator, self._titles = self._find_header()
        self.custom = Custom.of(self._separator, len(self._titles))

    def __iter__(self) -> Iterator[Record]:
        indices = self._columns.locate(self._titles, self._line(self._above + 1))
        layout = Layout(indices, self._columns.unknown(self._titles))
        for line, cells in self._rows():
            # Files that were joined repeat their header.
            if "".join(cells).strip() and cells != self._titles and not _is_comment(cells, layout):
                self._check_width(cells, layout, line)
                yield Record(line, [unguarded(c) if "'" in c else c for c in cells], layout)

    def _find_header(self) -> tuple[int, str, list[str]]:
        """Of the first lines, split in every way, the one that names most columns."""
        best, header = 0, None
        lines = (item for item in enumerate(_lines(self._text)) if item[1].strip())
        for index, line in islice(lines, _TITLE_LINES):
            for separator in _SEPARATORS:
                with suppress(csv.Error):
                    titles = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                    if (score := self._columns.score(titles)) > best:
                        best, header = score, (index, separator, titles)
        if header is None:
            raise InvalidArgument(
                f"{self._line(1)}: expected a header that names the study's parameters, "
                "separated by commas, semicolons or tabs, or else a JSON object on each line"
            )
        return header

    def _rows(self) -> Iterator[tuple[str, list[str]]]:
        start = self._above + 1
        lines = islice(_lines(self._text), start, None)
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True)
        line = self._line(start + 1)
        try:
            for cells in reader:
                yield line, cells
                line = self._line(start + reader.line_num + 1)
        except csv.Error as error:
            raise InvalidArgument(f"{line}: a quote is open or misplaced ({error})") from None

    def _check_width(self, cells: list[str], layout: Layout, line: str) -> None:
        """A comma too many shifts the cells after it, which an empty last one would hide."""
        width = len(self._titles)
        spare = cells[width:]
        may_hide = self._separator == "," and width - 1 not in _numeric(layout)
        if "".join(spare).strip() or (spare and may_hide):
            raise InvalidArgument(
                f"{line}, column {width + 1}: the row has {len(cells)} cells and the header "
                f"{width}; put cells that hold {self._separator!r} in quotes"
            )
        if len(cells) <= max(_numeric(layout), default=0) and len(cells) < width:
            raise InvalidArgument(
                f"{line}, column {len(cells) + 1}: the row ends after {len(cells)} of {width} cells"
            )

    def _line(self, number: int) -> str:
        return f"{self._source}, line {number}"


class JsonRecords:
    """One object on each line, with the parameters under "params" or beside the value."""

    custom = Custom()

    def __init__(self, text: str, source: object, columns: Columns) -> None:
        self._text, self._source, self._columns = text, source, columns

    def __iter__(self) -> Iterator[Record]:
        layouts: dict[tuple[str, ...], Layout] = {}
        for number, text in enumerate(_lines(self._text), 1):
            if text.strip():
                line = f"{self._source}, line {number}"
                pairs = list(_flattened(_object(text, line)))
                keys = tuple(key for key, _ in pairs)
                if keys not in layouts:
                    indices = self._columns.locate(keys, line)
                    layouts[keys] = Layout(indices, self._columns.unknown(keys), numbered=False)
                yield Record(line, [as_text(value) for _, value in pairs], layouts[keys])


def records(text: str, source: object, columns: Columns) -> CsvRecords | JsonRecords:
    start = "".join(text[:1000].split())
    kind = JsonRecords if start.startswith(('{"', '[{"')) else CsvRecords
    return kind(text, source, columns)


def _lines(text: str) -> Iterator[str]:
    """With their ends. `splitlines` would also cut at characters that a cell may hold."""
    return (line[0] for line in _LINE.finditer(text))


def _is_comment(cells: list[str], layout: Layout) -> bool:
    return len(cells) == 1 and cells[0].startswith("#") and len(layout.indices) > 1


def _numeric(layout: Layout) -> list[int]:
    return [index for name, index in layout.indices.items() if name not in ("state", "reason")]


def _object(text: str, line: str) -> tuple[tuple[str, Any], ...]:
    """Objects are read as tuples of pairs, so that a repeated key is seen."""
    try:
        parsed = json.loads(text.lstrip("\ufeff"), object_pairs_hook=tuple)
    except (ValueError, RecursionError) as error:
        line += f", column {getattr(error, 'pos', 0) + 1}"
        parsed = None
    if not isinstance(parsed, tuple):
        raise InvalidArgument(f"{line}: expected one whole JSON object on each line")
    return parsed


def _flattened(pairs: tuple[tuple[str, Any], ...]) -> Iterator[tuple[str, Any]]:
    for key, value in pairs:
        if key.lower() == "params" and isinstance(value, tuple):
            yield from value
        elif key.lower() == "constraints" and isinstance(value, list):
            yield from zip(constraint_columns(len(value)), value, strict=True)
        else:
            yield key, value
