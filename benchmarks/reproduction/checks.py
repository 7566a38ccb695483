"""The comparisons. Each turns the runs of its cells into Markdown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, geometric_mean, stdev
from typing import TypeAlias

from benchmarks import statistics, suites
from benchmarks.reproduction.cells import Cell, published
from benchmarks.reproduction.comparisons import Comparison, summary, table
from benchmarks.solve import Outcome

Runs: TypeAlias = Mapping[Cell, Sequence[Outcome]]

TOLERANCE = 0.15
CLOSE = f"within {TOLERANCE:.0%} of the published ones"
NO_WORSE = "no worse than published"
# Wins, ties and losses of the success-rate rule against its host (Stanovov and Semenkin 2024).
RULE_TALLIES = {"l-ntade": (14, 15, 1), "nl-shade-lbc": (16, 13, 1)}


@dataclass(frozen=True)
class Check:
    cells: Sequence[Cell]
    report: Callable[[Runs], Iterator[str]]
    comparisons: Callable[[Runs], Iterator[Comparison]] | None = None
    runs: int = 10


def sample(cell: Cell, outcomes: Sequence[Outcome]) -> list[float]:
    """Our figure for each run, as the cell's paper counts it."""
    if cell.metric == "evaluations":
        return [each["evaluations"] for each in outcomes if each["solved"]]
    return list(statistics.floored([each["error"] for each in outcomes]))


def close(cell: Cell, outcomes: Sequence[Outcome]) -> bool:
    ours = sample(cell, outcomes)
    return bool(ours) and abs(fmean(ours) / float(cell.mean) - 1) <= TOLERANCE


def no_worse(cell: Cell, outcomes: Sequence[Outcome]) -> bool:
    ours = sample(cell, outcomes)
    return len(ours) > 1 and statistics.no_worse(ours, cell.mean, cell.std, cell.runs)


def speed_comparisons(runs: Runs) -> Iterator[Comparison]:
    """In evaluations to the target."""
    for cell, outcomes in runs.items():
        ours = sample(cell, outcomes)
        mean = f"{fmean(ours):.0f}" if ours else "never reached"
        theirs = f"{float(cell.mean):.0f}"
        yield Comparison(cell.algorithm, cell.label, mean, "", theirs, "", close(cell, outcomes))


def speed_report(runs: Runs) -> Iterator[str]:
    yield from summary(list(speed_comparisons(runs)), CLOSE)
    for rival in "jade-wo", "jade-w":
        yield from _acceleration(runs, rival)


def _acceleration(runs: Runs, rival: str) -> Iterator[str]:
    means = {
        (cell.algorithm, cell.function): (fmean(ours), float(cell.mean))
        for cell, outcomes in runs.items()
        if (ours := sample(cell, outcomes))
    }
    shared = [name for algorithm, name in means if algorithm == rival and ("sajade", name) in means]
    if len(shared) < 2:
        return
    ours, theirs = ([means[rival, f][k] / means["sajade", f][k] for f in shared] for k in (0, 1))
    yield (
        f"`{rival}` needs more evaluations than `sajade` on {sum(ratio > 1 for ratio in ours)} of "
        f"{len(shared)} functions, and in the paper on {sum(ratio > 1 for ratio in theirs)}. "
        f"It needs {geometric_mean(ours):.2f} times as many, as a geometric mean, "
        f"and in the paper {geometric_mean(theirs):.2f} times."
    )


def welch_comparisons(runs: Runs) -> Iterator[Comparison]:
    for cell, outcomes in runs.items():
        ours, passed = sample(cell, outcomes), no_worse(cell, outcomes)
        label = cell.label + (" (evaluations)" if cell.metric == "evaluations" else "")
        figure = _figure(fmean(ours), stdev(ours)) if len(ours) > 1 else ("never reached", "")
        theirs = _figure(float(cell.mean), cell.std)
        yield Comparison(cell.algorithm, label, *figure, *theirs, passed)


def welch_report(runs: Runs) -> Iterator[str]:
    yield from summary(list(welch_comparisons(runs)), NO_WORSE)


def rule_report(runs: Runs) -> Iterator[str]:
    errors: dict[str, list[list[float]]] = {}
    for cell, outcomes in runs.items():
        errors.setdefault(cell.algorithm, []).append(sample(cell, outcomes))
    body = []
    for host, theirs in RULE_TALLIES.items():
        wins, ties, losses, z = statistics.tally(
            zip(errors[f"{host}-sr"], errors[host], strict=True)
        )
        passed = wins >= max(6, 3 * losses)
        counts = map(str, (wins, ties, losses))
        body.append([f"`{host}`", "ours" if passed else "ours, a miss", *counts, f"{z:.1f}"])
        body.append([f"`{host}`", "published", *map(str, theirs), ""])
    yield from table(["Variant", "Source", "Wins", "Ties", "Losses", "Sum of z"], body)
    ranks, scores = statistics.friedman(errors), statistics.u_scores(errors)
    body = [[f"`{name}`", f"{ranks[name]:.1f}", f"{scores[name]:.0f}"] for name in errors]
    yield from table(["Variant", "Friedman rank sum", "U-score"], body)


def _figure(mean: float, deviation: float | None) -> tuple[str, str]:
    return f"{mean:.4g}", f"{deviation:.2g}" if deviation else ""


RULE_CELLS = [
    Cell(host + suffix, "cec2017", function, 30, 300_000)
    for host in RULE_TALLIES
    for suffix in ("", "-sr")
    for function in suites.functions("cec2017")
]
# The JADE columns of the linear equations have two readings: CR redrawn and counted to 1e-8, or
# truncated and counted to exactly 0.
EQUATION_CELLS = [
    replace(cell, options={"out_of_range": "redraw"}) if "jade" in cell.algorithm else cell
    for cell in published("equations")
]
ZERO_CELLS = [
    replace(cell, target=0.0, options={"out_of_range": "clip"})
    for cell in published("equations")
    if "jade" in cell.algorithm
]
CHECKS = {
    "speed": Check(published("speed"), speed_report, speed_comparisons),
    "equations": Check(EQUATION_CELLS, speed_report, speed_comparisons),
    "equations-to-zero": Check(ZERO_CELLS, speed_report, speed_comparisons),
    "samples": Check(published("samples"), welch_report, welch_comparisons),
    "suites": Check(published("suites"), welch_report, welch_comparisons),
    "rule": Check(RULE_CELLS, rule_report, runs=20),
    "comparison": Check(published("comparison"), welch_report, welch_comparisons),
    "genetic": Check(published("genetic"), welch_report, welch_comparisons),
}
