import pytest

from benchmarks.reproduction import checks
from benchmarks.reproduction.__main__ import DOCS, with_section
from benchmarks.reproduction.cells import Cell, published
from benchmarks.solve import solve


def outcomes(*evaluations, error=0.0):
    return [{"error": error, "evaluations": count, "solved": count < 999} for count in evaluations]


def test_evaluations_are_averaged_over_the_solved_runs_and_misses_are_bold():
    fast, slow = (Cell(name, "classic", "f", 2, 999, "evaluations", "100") for name in "ab")
    lines = list(checks.speed_report({fast: outcomes(110, 118, 999), slow: outcomes(116, 116)}))
    assert lines[2] == "| f | 0.1 / 0.1 | **0.1 / 0.1** |"
    assert lines[-1].endswith("1 of 2.")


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
