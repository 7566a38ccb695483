"""Run the variants on their papers' functions, and print our figures beside the published ones."""

import argparse
from pathlib import Path

from benchmarks import runs
from benchmarks.reproduction.checks import CHECKS, Check, Runs
from benchmarks.reproduction.comparisons import write_csv
from benchmarks.solve import solve

CACHE = "reproduction.jsonl"
DOCS = Path(__file__).parents[2] / "docs" / "benchmarks"


def main() -> None:
    arguments = parse()
    if arguments.cec2005 is None:
        print("Without --cec2005, the functions of that suite are left out.\n")
    for name in arguments.check or CHECKS:
        results = run(CHECKS[name], arguments)
        count = min(map(len, results.values()))
        if count < 2:
            print(f"## {name}\n\nToo few runs so far.\n")
            continue
        text = "\n".join([*CHECKS[name].report(results), f"We made {count} runs of each."])
        print(f"## {name}\n\n{text}\n", flush=True)
        if arguments.write:
            page = DOCS / "reproduction.md"
            page.write_text(with_section(page.read_text("utf-8"), name, text), "utf-8")
            if compare := CHECKS[name].comparisons:
                write_csv(DOCS / "reproduction" / f"{name}.csv", list(compare(results)))


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reproduction", description=__doc__)
    parser.add_argument("--check", choices=CHECKS, action="append", help="default: all of them")
    parser.add_argument("--cec2005", type=Path, help="folder of the CEC2005 data files")
    parser.add_argument("--runs", type=int, help="for each cell; default: 10, or 20 for 'rule'")
    parser.add_argument("--cached", action="store_true", help="report on the runs made so far")
    parser.add_argument("--write", action="store_true", help="update the tables in docs/")
    runs.add_arguments(parser)
    arguments = parser.parse_args()
    if arguments.runs is not None and arguments.runs < 2:
        parser.error("--runs must be at least 2")
    if arguments.write and arguments.cec2005 is None:
        parser.error("--write needs --cec2005, or the page would lose that suite's rows")
    return arguments


def run(check: Check, arguments: argparse.Namespace) -> Runs:
    cells = [cell for cell in check.cells if arguments.cec2005 or cell.suite != "cec2005"]
    # Seed by seed, so that an interrupted benchmark can report on fewer runs.
    seeds = range(1, 1 + (arguments.runs or check.runs))
    tasks = [cell.task(seed, arguments.cec2005) for seed in seeds for cell in cells]
    if arguments.cached:
        outcomes = runs.cached(tasks, CACHE)
        whole_seeds = [*outcomes, None].index(None) // len(cells)
        outcomes = outcomes[: whole_seeds * len(cells)]
    else:
        outcomes = runs.run_all(solve, tasks, CACHE, jobs=arguments.jobs, fresh=arguments.fresh)
    return {cell: outcomes[index :: len(cells)] for index, cell in enumerate(cells)}


def with_section(page: str, name: str, text: str) -> str:
    """The page with `text` between the two comments that bear the name."""
    marker = f"<!-- {name} -->"
    before, _, after = page.split(marker)
    return f"{before}{marker}\n{text}\n{marker}{after}"


if __name__ == "__main__":
    main()
