"""Print a table of docs/benchmarks/front.md. Needs the `benchmarks` extra; runs are cached."""

import argparse

from benchmarks import runs
from benchmarks.front import cost
from benchmarks.front.tables import HEADLINE, VARIANTS, Bench
from benchmarks.reproduction.__main__ import DOCS, with_section

PAGE = DOCS / "front.md"
SECTIONS = {
    "headline": lambda bench: bench.by_group(HEADLINE),
    "variants": lambda bench: bench.by_group(VARIANTS),
    "gp": Bench.beside_gp,
    "cost": lambda bench: cost.report(),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.front", description=__doc__)
    parser.add_argument("section", choices=SECTIONS)
    parser.add_argument("--write", action="store_true", help="update the page")
    runs.add_arguments(parser)
    arguments = parser.parse_args()
    print(text := "\n".join(SECTIONS[arguments.section](Bench(arguments.jobs, arguments.fresh))))
    if arguments.write:
        PAGE.write_text(with_section(PAGE.read_text("utf-8"), arguments.section, text), "utf-8")


if __name__ == "__main__":
    main()
