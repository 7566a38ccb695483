"""The comparisons. Each turns the runs of its cells into Markdown, with misses in bold."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, geometric_mean, stdev
from typing import TypeAlias

from benchmarks import statistics, suites
from benchmarks.reproduction.cells import Cell, published
from benchmarks.solve import Outcome

Runs: TypeAlias = Mapping[Cell, Sequence[Outcome]]

TOLERANCE = 0.15
# Wins, ties and losses of the success-rate rule against its host (Stanovov and Semenkin 2024).
RULE_TALLIES = {"l-ntade": "14/15/1", "nl-shade-lbc": "16/13/1"}


@dataclass(frozen=True)
class Check:
    cells: Sequence[Cell]
    report: Callable[[Runs], Iterator[str]]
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


def speed_report(runs: Runs) -> Iterator[str]:
    """Thousands of evaluations to the target, ours / published."""
    algorithms = list(dict.fromkeys(cell.algorithm for cell in runs))
    rows: dict[str, dict[str, str]] = {}
    for cell, outcomes in runs.items():
        ours = sample(cell, outcomes)
        text = f"{fmean(ours) / 1000:.1f}" if ours else "none"
        text += f" / {float(cell.mean) / 1000:g}"
        rows.setdefault(cell.label, {})[cell.algorithm] = _marked(text, close(cell, outcomes))
    body = ([label, *(row.get(name, "") for name in algorithms)] for label, row in rows.items())
    yield from table(["Function", *algorithms], body)
    within = sum(close(cell, outcomes) for cell, outcomes in runs.items())
    yield f"Within {TOLERANCE:.0%} of the published figure: {within} of {len(runs)}."
    for rival in "jade-wo", "jade-w":
        yield from _acceleration(runs, rival)


def _acceleration(runs: Runs, rival: str) -> Iterator[str]:
    means = {
        (cell.algorithm, cell.function): (fmean(ours), float(cell.mean))
        for cell, outcomes in runs.items()
        if (ours := sample(cell, outcomes))
    }
    shared = [name for algorithm, name in means if algorithm == rival and ("sajade", name) in means]
    if not shared:
        return
    ours, theirs = ([means[rival, f][k] / means["sajade", f][k] for f in shared] for k in (0, 1))
    yield (
        f"{rival} needs more evaluations than sajade on {sum(ratio > 1 for ratio in ours)} of "
        f"{len(shared)} (published: {sum(ratio > 1 for ratio in theirs)}), "
        f"by a geometric mean of {geometric_mean(ours):.2f} ({geometric_mean(theirs):.2f})."
    )


def welch_report(runs: Runs) -> Iterator[str]:
    body, verdicts = [], dict[str, list[bool]]()
    for cell, outcomes in runs.items():
        ours, passed = sample(cell, outcomes), no_worse(cell, outcomes)
        verdicts.setdefault(cell.algorithm, []).append(passed)
        label = cell.label + (" (evaluations)" if cell.metric == "evaluations" else "")
        figure = _figure(fmean(ours), stdev(ours)) if len(ours) > 1 else "none"
        theirs = _figure(float(cell.mean), cell.std)
        body.append([cell.algorithm, label, _marked(figure, passed), theirs])
    yield from table(["Variant", "Function", "Ours", "Published"], body)
    totals = (f"{name} {sum(passes)} of {len(passes)}" for name, passes in verdicts.items())
    yield f"No worse than published: {', '.join(totals)}."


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
        body.append([host, _marked(f"{wins}/{ties}/{losses}", passed), theirs, f"{z:.1f}"])
    yield from table(["Host", "Wins/ties/losses", "Published", "Sum of Z"], body)
    ranks, scores = statistics.friedman(errors), statistics.u_scores(errors)
    body = [[name, f"{ranks[name]:.1f}", f"{scores[name]:.0f}"] for name in errors]
    yield from table(["Variant", "Friedman rank sum", "U-score"], body)


def table(header: Sequence[str], body: Iterable[Sequence[str]]) -> Iterator[str]:
    for row in header, ["---"] * len(header), *body:
        yield f"| {' | '.join(row)} |"
    yield ""


def _figure(mean: float, deviation: float | None) -> str:
    return f"{mean:.4g}" + (f" ± {deviation:.2g}" if deviation else "")


def _marked(text: str, passed: bool) -> str:
    return text if passed else f"**{text}**"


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
    "speed": Check(published("speed"), speed_report),
    "equations": Check(EQUATION_CELLS, speed_report),
    "equations-to-zero": Check(ZERO_CELLS, speed_report),
    "samples": Check(published("samples"), welch_report),
    "suites": Check(published("suites"), welch_report),
    "rule": Check(RULE_CELLS, rule_report, runs=20),
    "comparison": Check(published("comparison"), welch_report),
    "genetic": Check(published("genetic"), welch_report),
}
