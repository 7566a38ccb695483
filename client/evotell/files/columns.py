"""Which of a file's columns holds what."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from evotell_engine.definition import Definition
from evotell_engine.errors import InvalidArgument
from evotell_engine.names import RESERVED_NAMES
from evotell_engine.results.schema import constraint_columns
from evotell_engine.spelling import nearest


class Columns:
    """Knows a study's columns by their names, in any letter case and with any spacing."""

    def __init__(self, definition: Definition, value_column: str | None = None) -> None:
        space = definition.space
        self.constraints = constraint_columns(definition.constraints)
        self.used = {*space.names, *self.constraints, "value", "state", "reason"}
        self._needed = [name for name, item in space.parameters.items() if item.low != item.high]
        self._value_column = value_column
        # An export's other columns are known too, or "number" would pass for a parameter "number_".
        names = {name: name for name in self.used | RESERVED_NAMES}
        if value_column:
            names = {**names, "value": "", value_column: "value"}
        self._exact = {_folded(title): name for title, name in names.items()}
        loose = Counter(map(_squeezed, self._exact))
        self._loose = {_squeezed(t): n for t, n in self._exact.items() if loose[_squeezed(t)] == 1}

    def name_of(self, title: str) -> str | None:
        """None for a title that means nothing here."""
        title = _folded(title)
        return self._exact.get(title) or self._loose.get(_squeezed(title)) or None

    def score(self, titles: Sequence[str]) -> int:
        return len(self.used.intersection(map(self.name_of, titles)))

    def locate(self, titles: Sequence[str], place: str) -> dict[str, int]:
        """The index of each column that is used."""
        indices: dict[str, int] = {}
        for index, title in enumerate(titles):
            name = self.name_of(title)
            if name in self.used and indices.setdefault(name, index) != index:
                raise InvalidArgument(
                    f"{place}, column {index + 1}: {title!r} repeats column {indices[name] + 1}; "
                    "remove or rename one"
                )
        for name in self._needed:
            if name not in indices:
                raise self._missing(name, titles, place)
        if self._value_column and "value" not in indices:
            raise self._missing(self._value_column, titles, place)
        return indices

    def unknown(self, titles: Sequence[str]) -> dict[str, int]:
        titled = ((title.strip(), index) for index, title in enumerate(titles))
        return {title: index for title, index in titled if title and not self.name_of(title)}

    def _missing(self, name: str, titles: Sequence[str], place: str) -> InvalidArgument:
        unknown = self.unknown(titles)
        if close := nearest(name, unknown):
            return InvalidArgument(
                f"{place}, column {unknown[close] + 1}: found {close!r} but no column {name!r}; "
                "rename it if that is meant"
            )
        return InvalidArgument(f"{place}: there is no column {name!r}")


def _folded(title: str) -> str:
    # NumPy writes its header as a comment.
    return unicodedata.normalize("NFC", title).strip().lstrip("#\ufeff ").casefold()


def _squeezed(title: str) -> str:
    return re.sub(r"[\s_\-\u200b]", "", title)
