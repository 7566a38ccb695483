"""Which trials a table shows. It is all in the address, so that a link shares it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from evotell_engine.checks import shown
from evotell_engine.errors import InvalidArgument
from evotell_service.dashboard.view import whole_number

# For each value of `state`, the statuses that it admits.
STATES = {
    "complete": ("feasible", "infeasible"),
    "feasible": ("feasible",),
    "infeasible": ("infeasible",),
    "front": ("feasible",),
    "failed": ("failed", "withdrawn"),
    "withdrawn": ("withdrawn",),
    "running": ("running",),
    "waiting": ("waiting",),
}
COLUMNS_A_PAGE = 24


class Place(NamedTuple):
    """In the order of a sort. Unlike a page number, it stays put while results come in."""

    key: float
    number: float

    @classmethod
    def of(cls, text: str) -> "Place | None":
        try:
            return cls(*map(float, text.split("_", 1))) if text else None
        except (TypeError, ValueError):
            raise InvalidArgument(f"{shown(text)} in the address is no place in a table") from None

    def __str__(self) -> str:
        return f"{self.key!r}_{self.number:.0f}"


class Query(NamedTuple):
    sort: str = "-number"  # with a minus for the largest first
    state: str = ""
    where: str = ""
    after: Place | None = None
    before: Place | None = None
    column: int = 0  # the first to show

    @classmethod
    def of(cls, query: Mapping[str, str]) -> "Query":
        if (state := query.get("state", "")) and state not in STATES:
            raise InvalidArgument(f"the state in the address must be one of {', '.join(STATES)}")
        return cls(
            sort=query.get("sort", "").strip() or "-number",
            state=state,
            where=query.get("where", "").strip(),
            after=Place.of(query.get("after", "")),
            before=Place.of(query.get("before", "")),
            column=whole_number(query, "column") or 0,
        )

    @property
    def descending(self) -> bool:
        return self.sort.startswith("-")

    @property
    def key(self) -> str:
        return self.sort.removeprefix("-")

    @property
    def width(self) -> int:
        return COLUMNS_A_PAGE

    @property
    def last(self) -> str:
        return self.link(before=Place(math.inf, math.inf))

    def columns(self, count: int) -> range:
        first = min(self.column, count - 1) // COLUMNS_A_PAGE * COLUMNS_A_PAGE
        return range(first, min(first + COLUMNS_A_PAGE, count))

    def link(self, **changes: Any) -> str:
        """To the first page, unless the changes name another or are only of the columns."""
        first = {} if changes.keys() == {"column"} else {"after": None, "before": None}
        wanted = self._asdict() | first | changes
        query = {k: str(item) for k, item in wanted.items() if item != self._field_defaults[k]}
        return f"?{urlencode(query)}"

    def sorting(self, key: str) -> str:
        """The link of a heading, which turns the order round if it is already this one."""
        return self.link(sort=f"-{key}" if self.sort == key else key)
