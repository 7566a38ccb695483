import csv
from collections import Counter

import pytest

from benchmarks.reproduction import checks
from benchmarks.reproduction.__main__ import DOCS, with_section
from benchmarks.reproduction.cells import Cell, published
from benchmarks.reproduction.comparisons import Comparison, summary
from benchmarks.solve import solve


def outcomes(*evaluations, error=0.0):
    return [{"error": error, "evaluations": count, "solved": count < 999} for count in evaluations]


def test_evaluations_are_averaged_over_the_solved_runs_and_only_misses_are_listed():
    fast, slow = (Cell(name, "classic", "f", 2, 999, "evaluations", "100") for name in "ab")
    lines = list(checks.speed_report({fast: outcomes(110, 118, 999), slow: outcomes(116, 116)}))
    assert "**1 of 2** results are within 15%" in lines[0]
    assert [line for line in lines if line.startswith("| `")] == ["| `b` | f | 116 | 100 |"]


@pytest.mark.parametrize("name", [name for name in checks.CHECKS if name != "rule"])
def test_the_page_sums_up_a_table_that_has_every_published_figure(name):
    with (DOCS / "reproduction" / f"{name}.csv").open(encoding="utf-8") as file:
        rows = [Comparison(*row[:-1], row[-1] == "True") for row in csv.reader(file)][1:]
    check = checks.CHECKS[name]
    assert Counter(row.variant for row in rows) == Counter(cell.algorithm for cell in check.cells)
    verdict = checks.CLOSE if check.report is checks.speed_report else checks.NO_WORSE
    assert "\n".join(summary(rows, verdict)) in (DOCS / "reproduction.md").read_text("utf-8")


@pytest.mark.parametrize(("error", "passes"), [(324.0, True), (326.0, False)])
def test_half_the_last_printed_digit_is_allowed(error, passes):
    cell = Cell("a", "cec2014", "23", 30, 999, mean="3.2E+02", std=0.0, runs=51)
    assert checks.no_worse(cell, outcomes(999, 999, error=error)) is passes


def test_the_page_has_a_section_for_each_check():
    page = (DOCS / "reproduction.md").read_text("utf-8")
    for name in checks.CHECKS:
        assert f"<!-- {name} -->\nnew\n<!-- {name} -->" in with_section(page, name, "new")


@pytest.mark.parametrize(
    "cell",
    [cell for cell in published("speed") if cell.function == "sphere"]
    + [cell for cell in checks.EQUATION_CELLS if "jade" in cell.algorithm],
    ids=lambda cell: f"{cell.algorithm} on {cell.function}",
)
def test_one_run_needs_about_the_published_evaluations(cell):
    assert checks.close(cell, [solve(**cell.task(1, None))])
