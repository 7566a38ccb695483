"""Our figures beside published ones: a summary for the page, and all of them as CSV."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple


class Comparison(NamedTuple):
    """One variant on one function. The figures are means and standard deviations, as printed."""

    variant: str
    function: str
    ours: str
    our_deviation: str
    published: str
    published_deviation: str
    passed: bool


def summary(comparisons: Sequence[Comparison], verdict: str) -> Iterator[str]:
    """How many passed, and a table of those that did not."""
    variants = ", ".join(dict.fromkeys(f"`{each.variant}`" for each in comparisons))
    misses = [each for each in comparisons if not each.passed]
    passed = len(comparisons) - len(misses)
    yield f"For {variants}, **{passed} of {len(comparisons)}** results are {verdict}."
    if misses:
        yield from ("These are not:", "")
        yield from table(["Variant", "Function", "Ours", "Published"], map(_cells, misses))


def write_csv(path: Path, comparisons: Sequence[Comparison]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Comparison._fields, *comparisons])


def table(header: Sequence[str], body: Iterable[Sequence[str]]) -> Iterator[str]:
    for row in header, ["---"] * len(header), *body:
        yield f"| {' | '.join(row)} |"
    yield ""


def _cells(each: Comparison) -> list[str]:
    figures = (each.ours, each.our_deviation), (each.published, each.published_deviation)
    return [f"`{each.variant}`", each.function, *(" ± ".join(filter(None, f)) for f in figures)]
